this = method("NAME", task="TASK_NAME", format="npz", developed_on=[])


# For an environment of its own, put its python in place of {PYTHON:q}. It needs NumPy.
rule EXAMPLE:
    input:
        noisy=this.noisy,
        script="workflow/methods/EXAMPLE.py",
    output:
        temp(this.denoised),
    log:
        this.log,
    threads: 1
    shell:
        "{GUARD} {input.noisy:q} {output:q} {PYTHON:q} {RUN_METHOD:q}"
        " {input.script:q} {input.noisy:q} {output:q} > {log:q} 2>&1"
