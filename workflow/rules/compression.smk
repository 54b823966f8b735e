# Almagro 2006: does a wavelet shaped like the ECG compress abdominal leads well?

compression = stages("compression")


rule simulate_compression:
    """Raw abdominal leads at 500 Hz, kept as files on request.

    The next rule simulates the same records in memory, which is faster than reading them.
    """
    input:
        compression.simulate.input,
    output:
        compression.simulate.output,
    log:
        compression.simulate.log,
    message:
        "compression: keeping the simulated records in {output}"
    shell:
        compression.simulate.command


rule score_compression:
    """Codes a shard of leads with each wavelet, and scores size, error, peaks and detection."""
    input:
        compression.score.input,
    output:
        compression.score.output,
    log:
        compression.score.log,
    priority: 2
    message:
        "compression: running and scoring the methods on {wildcards.dataset} {wildcards.part} ({wildcards.methods})"
    shell:
        compression.score.command


rule test_compression:
    """Tests the standard wavelets against the ECG-shaped one, and judges each claim."""
    input:
        compression.test.input,
    output:
        compression.test.output,
    log:
        compression.test.log,
    priority: 1
    message:
        "compression: testing the scores ({wildcards.block})"
    shell:
        compression.test.command


rule plot_compression:
    """Writes the paper's Tables 3 to 5 beside ours, and draws error against size."""
    input:
        compression.plot.input,
    output:
        compression.plot.output,
    log:
        compression.plot.log,
    threads: compression.plot.threads
    message:
        "compression: drawing figures and tables"
    shell:
        compression.plot.command
