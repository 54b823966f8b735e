this = method("listener", task="detect-sounds", format="mat", developed_on=[])


# For MATLAB, replace `octave --quiet --norc --no-history --eval` with `matlab -batch`.
rule method_listener:
    input:
        this.noisy,
    output:
        temp(this.denoised),
    log:
        this.log,
    threads: 1
    shell:
        "{GUARD} {input:q} {output:q} octave --quiet --norc --no-history --eval"
        " \"addpath('workflow/methods'); run_method(@method_listener, '{input}', '{output}')\""
        " > {log:q} 2>&1"
