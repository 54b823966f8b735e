# The training, which may ask for other threads, memory or a GPU than the rule above.
rule fit_STEM:
    input:
        this.examples,
    output:
        directory(this.weights),
    log:
        this.fit_log,
    threads: 1
    resources:
        **FIT_RESOURCES,
    shell:
        "{FIT} {input:q} {output:q} octave --quiet --norc --no-history --eval"
        " \"addpath('workflow/methods'); run_fit(@EXAMPLE_fit, '{input}', '{output}')\""
        " > {log:q} 2>&1"
