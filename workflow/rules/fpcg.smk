# Tomassini 2019: which of 18 wavelet filters cleans fetal heart sounds best?

fpcg = stages("fpcg")


rule simulate_fpcg:
    """Heart sounds at 37 levels of noise, kept as files on request.

    The next rule simulates the same records in memory, which is faster than reading them.
    """
    input:
        fpcg.simulate.input,
    output:
        fpcg.simulate.output,
    log:
        fpcg.simulate.log,
    message:
        "fpcg: keeping the simulated records in {output}"
    shell:
        fpcg.simulate.command


rule score_fpcg:
    """Runs the band-pass and F1 to F18 on a shard of records, and scores SNR and heart rate."""
    input:
        fpcg.score.input,
    output:
        fpcg.score.output,
    log:
        fpcg.score.log,
    priority: 2
    message:
        "fpcg: running and scoring the methods on {wildcards.dataset} {wildcards.part} ({wildcards.methods})"
    shell:
        fpcg.score.command


rule test_fpcg:
    """Tests each filter against the reference, picks the optimal one, and judges each claim."""
    input:
        fpcg.test.input,
    output:
        fpcg.test.output,
    log:
        fpcg.test.log,
    priority: 1
    message:
        "fpcg: testing the scores ({wildcards.block})"
    shell:
        fpcg.test.command


rule plot_fpcg:
    """Writes the paper's Table 2 beside ours, and draws its example and Bland-Altman plots."""
    input:
        fpcg.plot.input,
    output:
        fpcg.plot.output,
    log:
        fpcg.plot.log,
    threads: fpcg.plot.threads
    message:
        "fpcg: drawing figures and tables"
    shell:
        fpcg.plot.command
