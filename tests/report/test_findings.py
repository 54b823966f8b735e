"""The sentences follow the scores and the verdicts, and what is not of this run is marked."""

import importlib
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.evaluate.judges import HIGHER, Expect, by_tests
from fetalbench.evaluate.scores import Scores
from fetalbench.report import gist
from fetalbench.report.findings import Point, gain, write_findings
from fetalbench.report.gist import Finding, completed
from fetalbench.runner.settings import default_settings
from fetalbench.support.home import PUBLISHED_FINDINGS, PUBLISHED_RESULTS

POINT = Point(
    claim="gain",
    datasets=("theirs", "other"),
    says="It helps",
    quantity="Gain",
    unit="dB",
    values=gain("snr", "new", "raw"),
    is_difference=True,
    ours="the SNR is {} after new",
    paper="9 dB",
    printed=(9,),
)


def found(gains, point=POINT, **claim):
    """By data set, the gain of two leads of each of ten women. The verdict is the real judge's."""
    settings, scores, claims = default_settings(), {}, []
    for dataset, size in gains.items():
        rows = [
            (dataset, 0, f"r{n}", f"w{n // 2}", "blind", method, "snr", n + more, "", "")
            for n, apart in enumerate(size + np.linspace(-0.5, 0.5, 20))
            for method, more in (("raw", 0), ("new", apart), ("newer", apart))
        ]
        scores[dataset] = Scores(pd.DataFrame(rows, columns=COLUMNS))
        tests = Comparisons(scores[dataset], settings)
        for method in ("new", "newer"):
            tests.compare("1", "snr", method, "raw")
        judged = by_tests(Expect("1", "snr", m, HIGHER, "raw") for m in ("new", "newer"))(tests)
        plain = {"id": "gain", "dataset": dataset, "depends_on": "not tested", "changes": []}
        claims.append(vars(judged) | plain | claim)
    sets = dict.fromkeys(gains, SimpleNamespace(is_simulated=False))
    results = SimpleNamespace(
        scores=scores, claims=pd.DataFrame(claims), eval_sets=sets, settings=settings
    )
    write_findings(section := SimpleNamespace(gists={}), results, {"p": "?"}, {"p": [point]})
    return Finding(**json.loads(json.dumps(section.gists["p"]["findings"][0])))


def test_a_finding_has_the_direction_both_figures_and_the_women():
    finding = found({"other": 3})
    assert str(finding).startswith(
        "Claim: It helps. Verdict: holds. On 10 women (other), the SNR is 3.00 dB higher (95 % "
    )
    assert finding.text.endswith(
        "The paper has 9 dB. Counting each woman once gives the same verdict."
    )
    assert 2.5 < finding.interval[0] < 3 < finding.interval[1] < 3.5 and not finding.is_fragile


def test_a_significant_reversal_is_called_one():
    finding = found({"other": -3})
    assert finding.verdict == "Opposite found" and "3.00 dB lower" in finding.text
    assert "2 tests of the claim, 0 came out for it and 2 significantly against it" in finding.text
    assert found({"other": -0.01}).verdict == "Does not hold"


def test_the_first_data_set_decides():
    assert found({"other": 3, "theirs": -3}).sample == "10 women (theirs)"


def test_what_changes_a_verdict_is_said():
    finding = found({"other": 3}, verdict_subjects="partly")
    assert finding.is_fragile and finding.text.endswith("once gives “holds in part”.")
    varied = {"depends_on": "filter", "changes": ["…"], "other_verdicts": ["not reproduced"]}
    assert found({"other": 3}, **varied).assumptions.endswith("verdict to “does not hold”.")
    assert found({"other": 3}, depends_on="").assumptions.startswith("No other assumption")
    assert found({"other": 3}).assumptions == ""


def test_only_what_a_run_lacks_comes_from_the_published_one(tmp_path, monkeypatch):
    theirs = found({"other": 3}, depends_on="")
    monkeypatch.setattr(gist, "PUBLISHED_FINDINGS", file := tmp_path / "findings.json")
    runs = [vars(found(gains)) for gains in ({}, {"other": 3}, {"other": 4})]
    assert completed(runs)[0].verdict == "Not tested"
    file.write_text(json.dumps({"findings": [vars(theirs)]}))
    lacking, same, other = completed(runs)
    assert lacking == replace(theirs, is_published=True)
    assert lacking.evidence == f"[from our published run] {theirs.evidence}"
    assert same.evidence == f"{theirs.text} [from our published run] {theirs.assumptions}"
    assert "4.00 dB higher" in other.evidence and "[from our published run]" not in other.evidence


def test_every_paper_has_published_findings_on_claims_of_its_own():
    stored = [Finding(**one) for one in json.loads(PUBLISHED_FINDINGS.read_bytes())["findings"]]
    points = []
    for study in ("fecg", "fpcg", "extraction", "compression"):
        findings, analysis = (
            importlib.import_module(f"fetalbench.studies.{study}.{name}")
            for name in ("findings", "analysis")
        )
        claims = [claim for claim in analysis.ANALYSIS.claims if claim.kind == "claim"]
        known = {(claim.paper, claim.id, name) for claim in claims for name in claim.datasets}
        named = [(paper, point) for paper, its in findings.POINTS.items() for point in its]
        assert {(paper, p.claim, name) for paper, p in named for name in p.datasets} <= known
        assert findings.QUESTIONS.keys() == {claim.paper for claim in claims}
        points += [point for _, point in named]
    assert sorted(point.says for point in points) == sorted(one.says for one in stored)
    index = (PUBLISHED_RESULTS / "README.md").read_text(encoding="utf-8")
    assert all(str(one) in index for one in stored) and "[from our published run]" not in index
