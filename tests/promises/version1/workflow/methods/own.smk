this = method("own", study="fecg", format="npz")


# For an environment of its own, add `conda: "ENVIRONMENT.yaml"` and write python for {PYTHON:q}.
rule method_own:
    input:
        noisy=this.noisy,
        script="workflow/methods/method_own.py",
    output:
        temp(this.denoised),
    log:
        this.log,
    threads: 1
    params:
        width_s=this.params.get("width_s", 0.005),
    shell:
        "{PYTHON:q} -P {input.script:q} {input.noisy:q} {output:q} {params.width_s:q} > {log:q} 2>&1"
