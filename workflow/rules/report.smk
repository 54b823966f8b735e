# Stage 4: draw each study's figures and write its tables. Stage 5: gather them into the report.

for STUDY in studies():

    rule:
        name:
            f"plot_{STUDY}"
        input:
            spec=lambda wildcards, study=STUDY: PLAN.plot_spec(study),
            analyses=lambda wildcards, study=STUDY: collect(
                "results/work/{study}/analysis/{block}", study=study, block=PLAN.blocks(study)
            ),
            # A spec for each added Python function, which is run again on the report's examples.
            functions=lambda wildcards, study=STUDY: PLAN.function_specs(study),
        output:
            metrics=f"results/{STUDY}/metrics.csv",  # every score of every method on every record
            tests=f"results/{STUDY}/tests.csv",
            notes=f"results/{STUDY}/notes.csv",  # records left out, and methods that failed
            tables=directory(f"results/{STUDY}/tables"),  # NAME.csv and NAME.tex
            figures=report(
                directory(f"results/{STUDY}/figures"),  # NAME.png and NAME.pdf
                patterns=["{figure}.png"],
                caption="../report/figure.rst",
                category=studies()[STUDY].title,
                labels={"figure": "{figure}"},
            ),
            section=f"results/work/{STUDY}/section.json",  # its words, captions and verdicts
        log:
            f"results/logs/{STUDY}/plot.log",
        priority: int(STUDY == PLAN.largest_study)
        conda:
            JOB_ENVIRONMENT
        threads: launch.plot_threads(workflow, PLAN)
        params:
            script=job_script("plot.py"),
            folder=subpath(output.metrics, parent=True),
            captions=lambda wildcards, output: launch.Captions(output.section),
        shell:
            # Its cores go to processes, and with one thread it can start from the job server.
            "OMP_NUM_THREADS=1 {params.script} {input.spec:q} --analyses {input.analyses:q}"
            " --functions {input.functions:q} --folder {params.folder:q}"
            " --section {output.section:q} --cores {threads} > {log:q} 2>&1"


rule write_report:
    """Gathers the studies' sections into one page, and their verdicts into one table."""
    input:
        spec=lambda wildcards: PLAN.report_spec(),
        sections=collect("results/work/{study}/section.json", study=PLAN.studies),
        # The page links to these, so a deleted one is made again.
        linked=collect(
            "results/{study}/{name}",
            study=PLAN.studies,
            name=["metrics.csv", "tests.csv", "notes.csv", "figures", "tables"],
        ),
        ranks=rules.test_leaderboard.output[:2] if "leaderboard" in PLAN.studies else [],
    output:
        page="results/index.html",
        claims=report("results/claims.csv", caption="../report/claims.rst", category="Verdicts"),
        latex="results/claims.tex",
        # Each paper's main figures beside ours.
        findings=multiext("results/findings", ".png", ".pdf") if PLAN.has_papers else [],
        summary="results/summary.txt",  # the lines with which a run ends
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        JOB_ENVIRONMENT
    params:
        script=job_script("write_report.py"),
        folder=subpath(output.page, parent=True),
    shell:
        "{params.script} {input.spec:q} --sections {input.sections:q}"
        " --folder {params.folder:q} > {log:q} 2>&1"
