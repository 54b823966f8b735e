this = method("unmixer", task="extract", format="npz", developed_on=[])


# For an environment of its own, put its python in place of {PYTHON:q}. It needs NumPy.
rule method_unmixer:
    input:
        noisy=this.noisy,
        script="workflow/methods/method_unmixer.py",
    output:
        temp(this.denoised),
    log:
        this.log,
    threads: 1
    shell:
        "{GUARD} {input.noisy:q} {output:q} {PYTHON:q} {RUN_METHOD:q}"
        " {input.script:q} {input.noisy:q} {output:q} > {log:q} 2>&1"
