rule write_report:
    """Gathers the studies' sections into index.html, and their verdicts into claims.csv."""
    input:
        # The page links to all of a study's files, so a deleted one is made again.
        [str(path) for study in PLAN.studies for path in stages(study).plot.output],
        spec=lambda _: PLAN.report_spec(),
        sections=[f"{WORK}/{study}/section.json" for study in PLAN.studies],
    output:
        launch.REPORT_FILES,
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    message:
        "Writing the report"
    shell:
        command("write_report", "{RESULTS} {input.sections:q}")
