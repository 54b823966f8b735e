# Between stages 1 and 2: train each method that has a `fit`, on the protocol's training part.
#
#   gather_examples -> fit_METHOD -> the method's scoring jobs
#
# `version` is a digest of the method's code, the parameters of its `fit` and the training data.
# So these jobs need no other input, and weights are made again only when one of those changes.


rule gather_examples:
    """Lists the training records; for a method that is a rule, it also writes them as files."""
    output:
        examples=temp(directory("results/work/examples/{name}/{version}")),
    log:
        "results/logs/examples/{name}/{version}.log",
    wildcard_constraints:
        **WILDCARDS,
    priority: 6
    conda:
        JOB_ENVIRONMENT
    params:
        script=job_script("gather_examples.py"),
        spec=lambda w, input: PLAN.added.trainings[f"results/weights/{w.name}/{w.version}"].write(),
    shell:
        "{params.script} {params.spec:q} --examples {output.examples:q} > {log:q} 2>&1"


# A method that is a rule brings its own rule of this shape; see workflow/templates/.
for NAME in {one.name for one in PLAN.added.parameters if one.is_trained and not one.is_rule}:

    rule:
        name:
            f"fit_{NAME}"
        input:
            examples=f"results/work/examples/{NAME}/{{version}}",
        output:
            # training.json, and files/ unless that records a failure, which stops no other job.
            weights=directory(f"results/weights/{NAME}/{{version}}"),
        log:
            f"results/logs/fit/{NAME}/{{version}}.log",
        wildcard_constraints:
            **WILDCARDS,
        priority: 6
        conda:
            JOB_ENVIRONMENT
        threads: SETTINGS.values["training"]["threads"]
        resources:
            **FIT_RESOURCES,
        params:
            script=job_script("fit.py"),
        shell:
            "{FIT} {input.examples:q} {output.weights:q}"
            " {params.script} {input.examples:q} --weights {output.weights:q} > {log:q} 2>&1"


rule train:
    """Only the trainings: fetalbench run --method NAME -- train"""
    input:
        PLAN.weights_wanted(),
    localrule: True
