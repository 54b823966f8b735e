# Every method, built in or added, ranked on its task: denoising, extraction or detection.

leaderboard = stages("leaderboard")


rule simulate_leaderboard:
    """Leads and sounds, with stress cases, kept as files on request.

    The next rule simulates the same records in memory, which is faster than reading them.
    """
    input:
        leaderboard.simulate.input,
    output:
        leaderboard.simulate.output,
    log:
        leaderboard.simulate.log,
    message:
        "leaderboard: keeping the simulated records in {output}"
    shell:
        leaderboard.simulate.command


rule score_leaderboard:
    """Runs the methods and the controls on a shard, on each track, and scores them by the truth."""
    input:
        leaderboard.score.input,
    output:
        leaderboard.score.output,
    log:
        leaderboard.score.log,
    priority: 2
    message:
        "leaderboard: running and scoring the methods on {wildcards.dataset} {wildcards.part} ({wildcards.methods})"
    shell:
        leaderboard.score.command


rule test_leaderboard:
    """Tests each method against the leader, and against the papers' best."""
    input:
        leaderboard.test.input,
    output:
        leaderboard.test.output,
    log:
        leaderboard.test.log,
    priority: 2
    message:
        "leaderboard: testing the scores ({wildcards.block})"
    shell:
        leaderboard.test.command


rule plot_leaderboard:
    """Writes the rankings, and shows which scores the controls fool."""
    input:
        leaderboard.plot.input,
    output:
        leaderboard.plot.output,
    log:
        leaderboard.plot.log,
    priority: 1  # the longest of the plot jobs
    threads: leaderboard.plot.threads
    message:
        "leaderboard: drawing figures and tables"
    shell:
        leaderboard.plot.command
