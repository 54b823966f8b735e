import pandas as pd

from fetalbench.runner.jobs.plot import _with_changes

UNTESTED = "did not itself try the other assumptions"


def claims_of(folder):
    return pd.read_csv(folder.results / "claims.csv", keep_default_na=False)


def test_a_plain_run_says_that_it_varied_nothing(finished):
    assert set(claims_of(finished)["depends_on"]) == {"not tested"}
    assert UNTESTED in finished.output
    assert UNTESTED in (finished.results / "index.html").read_text()


def test_a_variation_gives_what_a_run_with_its_setting_gives(slow, resumed, finished):
    assert resumed.planned("--sensitivity")["score_fecg"] == 6  # the plain run's scores are kept
    assert UNTESTED not in resumed.cli("run", "--sensitivity").stdout
    assert "Of 0 verdicts" not in (resumed.results / "summary.txt").read_text()
    assert (resumed.results / "fecg/figures/sensitivity_baldazzi2020_synthetic.png").is_file()
    assert resumed.tables()["fecg/metrics.csv"] == finished.tables()["fecg/metrics.csv"]
    claims = claims_of(resumed).query("dataset == 'synthetic'").set_index("id")
    varied = pd.read_csv(resumed.results / "fecg/tables/sensitivity.csv")

    resumed.configure(
        "detector: {prefilter: butterworth, threshold: 0.5, min_beats: 20, block_s: 15}"
    )
    resumed.cli("run")
    direct = claims_of(resumed).query("dataset == 'synthetic'").set_index("id")
    behar = varied[varied["option"] == "Behar's 2014"].set_index("id")
    assert behar[["verdict", "measured"]].to_dict() == direct[["verdict", "measured"]].to_dict()

    changes = varied[varied["verdict"] != varied["id"].map(claims["verdict"])]
    expected = {id: set(rows["assumption"]) for id, rows in changes.groupby("id")}
    assert {id: set(t.split("; ")) for id, t in claims["depends_on"].items() if t} == expected
    assert 0 < len(expected) < len(claims)


def test_a_joint_choice_is_named_only_where_no_single_one_does_the_same():
    claim = {"id": "c", "dataset": "d", "verdict": "not reproduced"}

    def depends_on(alone, together):
        rows = [("a", alone, False), ("a and b", together, True)]
        varied = [
            claim | {"assumption": a, "option": "", "verdict": v, "joint": j} for a, v, j in rows
        ]
        return _with_changes(claim, varied, True)["depends_on"]

    assert depends_on("reproduced", "reproduced") == "a"
    assert depends_on("partly", "reproduced") == "a; a and b"
    assert depends_on("not reproduced", "partly") == "a and b"
