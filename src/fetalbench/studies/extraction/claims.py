"""Every finding of Sulas 2020, and the tests that decide it."""

from collections.abc import Callable, Sequence
from functools import partial

from fetalbench.evaluate.claims import (
    HIGHER,
    LOWER,
    NO_DATA,
    NOT_REPRODUCED,
    OWN,
    REPRODUCED,
    SAME,
    Claim,
    Expect,
    Judge,
    Judgement,
    all_of,
    by_tests,
    combined,
)
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.stats.describe import median
from fetalbench.stats.wording import number
from fetalbench.studies.extraction.design import DIRECTIONS, LEADS

SYNTHETIC = ("synthetic",)
REAL = ("ninfea", "daisy", "nifecgdb", OWN)
_ACC_TOLERANCE = 0.05
_UNKNOWN_LAYOUT = Judgement(NO_DATA, "the directions of these leads are not known")


def _on_every_lead(
    analysis: str, metric: str, methods: Sequence[str], outcome: str, b: str
) -> Judge:
    def judge(tests: Comparisons) -> Judgement:
        groups = (*tests.scores.groups(), "")
        return by_tests(
            Expect(analysis, metric, a, outcome, b, g) for a in methods for g in groups
        )(tests)

    return judge


def _accuracy_within(ranges: dict[str, tuple[float, float]]) -> Judge:
    def judge(tests: Comparisons) -> Judgement:
        if "acc" not in tests.scores.metrics():
            return Judgement(NO_DATA, "this data set has no reference beats")
        medians = {method: median(tests.scores.values("acc", method)) for method in ranges}
        verdict = combined(
            REPRODUCED
            if low - _ACC_TOLERANCE <= medians[m] <= high + _ACC_TOLERANCE
            else NOT_REPRODUCED
            for m, (low, high) in ranges.items()
        )
        return Judgement(verdict, ", ".join(f"{m} {number(value)}" for m, value in medians.items()))

    return judge


def _parallel_is_best(metric: str, tests: Comparisons) -> Judgement:
    if "horizontal" not in tests.scores.groups():
        return _UNKNOWN_LAYOUT
    expected = (Expect("leads", metric, "horizontal", HIGHER, other, "sr") for other in LEADS[1:])
    return by_tests(expected)(tests)


def _parallel_is_not_best(metric: str, tests: Comparisons) -> Judgement:
    best = _parallel_is_best(metric, tests)

    def denied(verdict: str) -> str:
        return {NO_DATA: NO_DATA, REPRODUCED: NOT_REPRODUCED}.get(verdict, REPRODUCED)

    measured = f"that it is best in {metric}: {best.measured}"
    return Judgement(denied(best.verdict), measured, denied(best.verdict_subjects))


def _in_both_scores(judge: Callable[[str, Comparisons], Judgement]) -> Judge:
    return all_of(partial(judge, "sir"), partial(judge, "attenuation"))


def _against_unipolar(outcome: str, leads: Sequence[str], tests: Comparisons) -> Judgement:
    groups = tests.scores.groups()
    if "unipolar" not in groups:
        return _UNKNOWN_LAYOUT
    # Bipolar leads of unknown direction stand in for the paper's.
    known = [lead for lead in leads if lead in groups] or ["bipolar"]
    expected = (Expect("leads", "fetal_amplitude", g, outcome, "unipolar", "raw") for g in known)
    return by_tests(expected)(tests)


# Likely causes of a result unlike the paper's.
_LEAK = (
    "Our simulated chest leads carry some fetal signal, which three references cancel along "
    "with the mother's."
)
_FEW = "With few leads, a signed-rank test cannot reach significance."
_PLACES = "The paper gives no electrode coordinates; ours are assumed."
_NOISY = "Our unipolar lead is far noisier than the paper's, and mr loses fetal signal."
_LITTLE_LOSS = "Real chest leads carry next to no fetal signal, so little of it is cancelled."


def _claim(
    id: str, text: str, published: str, caveats: dict[tuple[str, ...], str], judge: Judge
) -> list[Claim]:
    """The claim on each arm that has a caveat, even an empty one."""
    return [
        Claim(f"extraction-{id}", "sulas2020", text, published, arm, judge, caveat)
        for arm, caveat in caveats.items()
    ]


# fmt: off
CLAIMS = [
    *_claim("sir", "Three references give a higher SIR than one, on every lead.",
            "p < 0.001", {SYNTHETIC: _LEAK, REAL: _FEW},
            _on_every_lead("references", "sir", ["mr"], HIGHER, "sr")),
    *_claim("attenuation", "Three references attenuate the mother more than one, on every lead.",
            "p < 0.001", {SYNTHETIC: _PLACES, REAL: _FEW},
            _on_every_lead("references", "attenuation", ["mr"], HIGHER, "sr")),
    *_claim("raw", "Both filters raise SIR above the raw lead's.",
            "higher on every lead",
            {SYNTHETIC: "Our vertical lead has almost no maternal signal to remove.", REAL: _FEW},
            _on_every_lead("raw", "sir", ["sr", "mr"], HIGHER, "raw")),
    *_claim("acc-real", "On real data, three references give the higher detection accuracy.",
            "p < 0.005", {REAL: ""}, _on_every_lead("references", "acc", ["mr"], HIGHER, "sr")),
    *_claim("acc-real-level", "The median detection accuracy on real data.",
            "sr 0.61–0.70, mr 0.85–0.92 (tolerance 0.05)", {REAL: ""},
            _accuracy_within({"sr": (0.61, 0.70), "mr": (0.85, 0.92)})),
    *_claim("acc", "On synthetic data, detection accuracy does not differ between the filters.",
            "p = 0.21 to 0.83", {SYNTHETIC: _LEAK},
            _on_every_lead("references", "acc", ["mr"], SAME, "sr")),
    *_claim("acc-level", "The median detection accuracy on synthetic data.",
            "0.90–0.96 for both (tolerance 0.05)", {SYNTHETIC: _NOISY},
            _accuracy_within({"sr": (0.90, 0.96), "mr": (0.90, 0.96)})),
    *_claim("parallel-real", "On real data, one reference works best on the lead parallel to it.",
            "significant in SIR and attenuation", {REAL: ""}, _in_both_scores(_parallel_is_best)),
    *_claim("parallel", "On synthetic data, one reference does not work best on the parallel lead.",
            "not significantly better", {SYNTHETIC: _PLACES},
            _in_both_scores(_parallel_is_not_best)),
    *_claim("bipolar-real", "On real data, the horizontal and oblique leads show a larger fetal "
            "QRS than the unipolar one.",
            "p = 0.004 and 0.001", {REAL: "Bipolar leads of unknown direction stand in."},
            partial(_against_unipolar, HIGHER, ["horizontal", "oblique"])),
    *_claim("bipolar", "On synthetic data, bipolar leads show a smaller fetal QRS than the "
            "unipolar one.",
            "0.14–0.64 against 0.92",
            {SYNTHETIC: f"{_PLACES} Our pairs straddle the fetal heart, so they see more of it."},
            partial(_against_unipolar, LOWER, DIRECTIONS)),
    *_claim("fetal-loss", "Filtering lowers the fetal amplitude.",
            "lower in most rows of Table 1", {SYNTHETIC: "", REAL: _LITTLE_LOSS},
            _on_every_lead("raw", "fetal_amplitude", ["sr", "mr"], LOWER, "raw")),
    *_claim("maternal-loss", "Filtering lowers the maternal amplitude.",
            "lower in every row of Table 1", {SYNTHETIC: "", REAL: _FEW},
            _on_every_lead("raw", "maternal_amplitude", ["sr", "mr"], LOWER, "raw")),
]
# fmt: on
