import pandas as pd
import pytest

FAULTY_RULE = """
this = method("faulty", study="fecg", format="npz")

rule faulty:
    input: this.noisy
    output: temp(this.denoised)
    run:
        import numpy as np
        shard = np.load(input[0])
        good = {f"y{i}": shard[f"x{i}"] for i in (3, 4, 5)}
        np.savez(output[0], y0=shard["x0"][:-1], y1=shard["x1"] * np.nan, **good)
"""


def scores(folder, method, study="fecg"):
    metrics = pd.read_csv(folder.results / study / "metrics.csv")
    return metrics[metrics["method"] == method].set_index(["track", "record", "metric"])["value"]


def test_added_methods_join_the_report_and_change_no_verdict(slow, resumed, finished):
    resumed.cli("new-method", "smooth")
    resumed.cli("new-method", "smooth-rule", "--rule")
    (resumed.methods / "faulty.smk").write_text(FAULTY_RULE)
    assert "score_fecg" not in resumed.planned()
    output = resumed.cli("run").stdout

    assert scores(resumed, "smooth").equals(scores(resumed, "smooth-rule"))
    assert resumed.tables()["claims.csv"] == finished.tables()["claims.csv"]
    tests, before = (
        pd.read_csv(f.results / "fecg/tests.csv", dtype=str) for f in (resumed, finished)
    )
    assert tests[tests["analysis"] != "added"].equals(before)
    assert set(tests.loc[tests["a"] == "smooth", "b"]) == {"raw", "swt-l7-han"}
    assert "<td>smooth-rule</td>" in (resumed.results / "index.html").read_text()
    assert not list(resumed.results.rglob("*.npz"))
    assert "your smooth has a median true_snr of" in output

    for record, reason in (("01", "6143 samples"), ("02", "NaN"), ("03", "no signal")):
        [line] = [line for line in output.splitlines() if f"faulty failed on fetus{record}" in line]
        assert reason in line
    assert scores(resumed, "faulty").xs("snr", level="metric").isna().sum() == 3

    assert resumed.planned() == {}
    assert "nothing was rerun" not in output
    assert "nothing was rerun" in resumed.cli("run").stdout
    with (resumed.methods / "method_smooth_rule.py").open("a") as file:
        file.write("# edited\n")
    own_jobs = {"export_shard": 1, "method_smooth_rule": 1, "score_added": 1}
    assert resumed.planned() == own_jobs | {"test_fecg": 1, "plot_fecg": 1, "write_report": 1}


def test_the_octave_example_equals_the_python_one(empty, enabled):
    enabled("OCTAVE", "Octave")
    for study in ("fecg", "fpcg"):
        empty.cli("new-method", f"py-{study}", "--study", study)
        empty.cli("new-method", f"oct-{study}", "--study", study, "--lang", "octave")
    empty.cli("run", "fecg", "fpcg", "--quick")
    for study in ("fecg", "fpcg"):
        python, octave = (scores(empty, f"{language}-{study}", study) for language in ("py", "oct"))
        assert len(octave) == len(python) >= 6 * 7
        python, octave = (x.xs("true_snr", level="metric").to_dict() for x in (python, octave))
        assert octave == pytest.approx(python)
