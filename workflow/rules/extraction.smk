# Sulas 2020: is the mother's ECG cancelled better with three thoracic leads than with one?

extraction = stages("extraction")


rule simulate_extraction:
    """Abdominal and thoracic leads with both hearts, kept as files on request.

    The next rule simulates the same records in memory, which is faster than reading them.
    """
    input:
        extraction.simulate.input,
    output:
        extraction.simulate.output,
    log:
        extraction.simulate.log,
    message:
        "extraction: keeping the simulated records in {output}"
    shell:
        extraction.simulate.command


rule score_extraction:
    """Runs the cancellers on a shard of recordings, and scores SIR, attenuation and detection."""
    input:
        extraction.score.input,
    output:
        extraction.score.output,
    log:
        extraction.score.log,
    priority: 2
    message:
        "extraction: running and scoring the methods on {wildcards.dataset} {wildcards.part} ({wildcards.methods})"
    shell:
        extraction.score.command


rule test_extraction:
    """Tests one reference against three on each kind of lead, and judges each claim."""
    input:
        extraction.test.input,
    output:
        extraction.test.output,
    log:
        extraction.test.log,
    priority: 1
    message:
        "extraction: testing the scores ({wildcards.block})"
    shell:
        extraction.test.command


rule plot_extraction:
    """Writes the paper's Tables 1 to 3 beside ours, and draws its figures."""
    input:
        extraction.plot.input,
    output:
        extraction.plot.output,
    log:
        extraction.plot.log,
    threads: extraction.plot.threads
    message:
        "extraction: drawing figures and tables"
    shell:
        extraction.plot.command
