# Stage 3: make the papers' statistical tests on the scores, and judge each published claim.
#
# A plain run has the block 0. With --sensitivity, stages 2 and 3 also run once for each option of
# each assumption, in folders whose names start with `if-`. A few cheap ones are in every run.

for STUDY in (name for name, study in studies().items() if not study.has_protocol):

    rule:
        name:
            f"test_{STUDY}"
        input:
            spec=lambda w: PLAN.test_spec(w.study, w.block),
            # All of the block's scores. For a user's method, `s.methods` is added/METHOD.
            scores=lambda w: collect(
                "results/work/{study}/{s.dataset}/{s.methods}/{s.replicate}.{s.shard}.csv.gz",
                study=w.study,
                s=PLAN.shards(w.study, w.block),
            ),
        output:
            # metrics.csv.gz, tests.csv.gz, claims.csv, notes.csv, and first.csv for the figures.
            analysis=directory("results/work/{study}/analysis/{block}"),
        log:
            "results/logs/{study}/test/{block}.log",
        wildcard_constraints:
            **WILDCARDS | {"study": STUDY},
        priority: 2
        conda:
            JOB_ENVIRONMENT
        params:
            script=job_script("test.py"),
        shell:
            "{params.script} {input.spec:q} --scores {input.scores:q}"
            " --analysis {output.analysis:q} > {log:q} 2>&1"


rule test_leaderboard:
    """Ranks the methods by the protocol, from this run's scores and from entries.

    After --task, --dataset or --method, the spec also lists the scores of earlier runs that still
    hold. They are no inputs, or Snakemake would run what was not asked for.
    """
    input:
        spec=lambda wildcards: PLAN.rank_spec("leaderboard"),
        scores=lambda wildcards: collect(
            "results/work/leaderboard/{s.dataset}/{s.methods}/0.{s.shard}.csv.gz",
            s=PLAN.shards("leaderboard", "0"),
        ),
        # Results from elsewhere. Those in its subfolders come with fetalbench.
        entries=entry_files(Path("workflow/entries")),
    output:
        table="results/leaderboard/protocol.csv",
        entries=directory("results/leaderboard/entries"),  # METHOD.TASK.json, of those that ran
        analysis=directory("results/work/leaderboard/analysis/0"),
    log:
        "results/logs/leaderboard/test/0.log",
    priority: 2
    conda:
        JOB_ENVIRONMENT
    params:
        script=job_script("rank.py"),
    shell:
        "{params.script} {input.spec:q} --entries {input.entries:q} --table {output.table:q}"
        " --written {output.entries:q} --analysis {output.analysis:q} > {log:q} 2>&1"
