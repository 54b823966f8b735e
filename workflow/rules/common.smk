# The files and commands of the stages that every study has. `PLAN` is made in added_methods.smk.

from types import SimpleNamespace

PYTHON = sys.executable
SCRIPTS = HOME / "workflow/scripts"


def command(script, arguments):
    start = "{PYTHON:q} -P -S {SCRIPTS:q}/start.py"
    return f"{start} {{SCRIPTS:q}}/{script}.py {{input.spec:q}} {arguments} > {{log:q}} 2>&1"


def stages(study):
    """What the rules in a study's file take, make and run.

    With --sensitivity, the same score and test rules also run once for each variation, in folders
    whose names start with `if-`. Give the long jobs the higher priority, so that the short ones
    fill the cores at the end.
    """
    work, results, logs = WORK / study, RESULTS / study, RESULTS / "logs" / study
    simulate = SimpleNamespace(
        input=unpack(lambda _: {"spec": PLAN.study_spec(study, "simulate")}),
        output=directory(f"{results}/simulated"),
        log=f"{logs}/simulate.log",
        command=command("simulate", "{output:q}"),
    )
    score = SimpleNamespace(
        input=unpack(lambda w: {"spec": PLAN.score_spec(study, w.dataset, w.methods)}),
        output=rf"{work}/{{dataset,[\w+-]+}}/{{methods,[\w-]+}}/{{part,\d+\.\d+}}.csv.gz",
        log=f"{logs}/{{dataset}}/{{methods}}/{{part}}.log",
        command=command("score", "{wildcards.part} {output:q}"),
    )
    test = SimpleNamespace(
        input=unpack(
            lambda w: {
                "spec": PLAN.study_spec(study, "test", w.block),
                "scores": PLAN.score_files(study, w.block),
            }
        ),
        output=directory(rf"{work}/analysis/{{block,[\w-]+}}"),
        log=f"{logs}/test/{{block}}.log",
        command=command("test", "{output:q} {input.scores:q}"),
    )
    plot = SimpleNamespace(
        input=unpack(
            lambda _: {
                "spec": PLAN.study_spec(study, "plot"),
                "sources": PLAN.test_files(study) + launch.function_specs(PLAN, study),
            }
        ),
        output=[
            f"{work}/section.json",
            *(f"{results}/{table}.csv" for table in ("metrics", "tests", "notes")),
            *(directory(f"{results}/{folder}") for folder in ("figures", "tables")),
        ],
        log=f"{logs}/plot.log",
        threads=launch.plot_threads(workflow, PLAN),
        command=command("plot", f"{results} {{output[0]:q}} {{threads}} {{input.sources:q}}"),
    )
    return SimpleNamespace(simulate=simulate, score=score, test=test, plot=plot)
