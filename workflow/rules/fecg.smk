# Baldazzi 2020 and 2019: which stationary wavelet transform cleans the fetal ECG best?

fecg = stages("fecg")


rule simulate_fecg:
    """Single fetal leads in white and pink noise, kept as files on request.

    The next rule simulates the same records in memory, which is faster than reading them.
    """
    input:
        fecg.simulate.input,
    output:
        fecg.simulate.output,
    log:
        fecg.simulate.log,
    message:
        "fecg: keeping the simulated records in {output}"
    shell:
        fecg.simulate.command


rule score_fecg:
    """Runs the 16 wavelet methods on a shard of leads, and scores SNR, detection and shape."""
    input:
        fecg.score.input,
    output:
        fecg.score.output,
    log:
        fecg.score.log,
    priority: 2
    message:
        "fecg: running and scoring the methods on {wildcards.dataset} {wildcards.part} ({wildcards.methods})"
    shell:
        fecg.score.command


rule test_fecg:
    """Makes the papers' analyses 0 to 4 and the tests of 2019, and judges each claim."""
    input:
        fecg.test.input,
    output:
        fecg.test.output,
    log:
        fecg.test.log,
    priority: 1
    message:
        "fecg: testing the scores ({wildcards.block})"
    shell:
        fecg.test.command


rule plot_fecg:
    """Draws the papers' box plots and traces, and writes their tables."""
    input:
        fecg.plot.input,
    output:
        fecg.plot.output,
    log:
        fecg.plot.log,
    threads: fecg.plot.threads
    message:
        "fecg: drawing figures and tables"
    shell:
        fecg.plot.command
