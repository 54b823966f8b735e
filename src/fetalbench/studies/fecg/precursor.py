"""Every finding of the 2019 paper, its place there, and what decides it."""

from collections.abc import Sequence
from functools import partial

from fetalbench.evaluate.claims import NO_DATA, Claim, Judge, Judgement, Kind
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.evaluate.judges import HIGHER, LOWER, SAME, Expect, by_figure, by_medians, by_tests
from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import median
from fetalbench.stats.wording import number
from fetalbench.studies.fecg.claims import against_raw, caveat_of
from fetalbench.studies.fecg.design import PRECURSOR, PRECURSOR_PAIRS
from fetalbench.studies.fecg.settings import Reading
from fetalbench.studies.fecg.study import STAND_INS, SYNTHETIC, THEIRS

SIZE = 20  # the paper's signals
SNRS_DB = dict(zip(PRECURSOR, (11.0, 9.1, 10.4, 10.6), strict=True))
RAW_ACC = 0.542

_CAVEATS = {
    SYNTHETIC: "The paper used real signals only. Our simulated ones hold no remains of the "
    "mother, and their noise is our choice.",
    THEIRS: "These recordings are of the same laboratory, but need not be the paper's 20 signals.",
    STAND_INS: "These recordings stand in for the paper's 20 signals.",
}
_EITHER_WAY = (
    "The paper's text can be read as giving gains or levels, and its figure is not at hand."
)


def median_snr(scores: Scores, method: str, reading: str, by_subject: bool = False) -> float:
    """Of the method's `gains` over raw, or of its `levels`."""
    snr = scores.values("snr_2019", method)
    snr = snr - scores.values("snr_2019", "raw") if reading == "gains" else snr
    return median(snr.groupby(level=0).median() if by_subject else snr)


def _snr(method: str, tests: Comparisons) -> Judgement:
    chosen = tests.settings.of(Reading).snr_2019_as
    found, by_subject = (
        by_figure(lambda t: median_snr(t.scores, method, chosen), SNRS_DB[method], 3)(tests),
        by_figure(lambda t: median_snr(t.scores, method, chosen, True), SNRS_DB[method], 3)(tests),
    )
    if found.verdict == NO_DATA:
        return found
    gain, level = (number(median_snr(tests.scores, method, r)) for r in ("gains", "levels"))
    measured = f"gain {gain} dB, level {level} dB; judged as {chosen}"
    return Judgement(found.verdict, measured, by_subject.verdict)


def _accuracy(method: str, published: float) -> Judge:
    return by_figure(lambda tests: median(tests.scores.values("acc_2019", method)), published, 0.1)


def _swt_is(outcome: str, metrics: Sequence[str], significant: bool = True) -> Judge:
    pairs = (
        Expect("2019", m, swt, outcome, swpt, significant=significant)
        for m in metrics
        for swt, swpt in PRECURSOR_PAIRS
    )
    return by_tests(pairs, SIZE)


def _raw(metric: str, outcome: str, methods: Sequence[str] = PRECURSOR) -> Judge:
    return by_tests(against_raw(metric, outcome, methods, "2019"), SIZE)


def _claim(
    id: str, text: str, published: str, judge: Judge, caveat: str = "", kind: Kind = "claim"
) -> list[Claim]:
    """The paper used no simulated signals, so on those the question is ours."""
    return [
        Claim(
            *(f"fecg-2019-{id}", "baldazzi2019", text, published, datasets, judge),
            caveat=caveat_of(id, f"{data} {caveat}".strip(), datasets),
            place="§3, Fig. 1",
            kind="extension" if datasets is SYNTHETIC else kind,
        )
        for datasets, data in _CAVEATS.items()
        if datasets is not SYNTHETIC or kind == "claim"
    ]


# fmt: off
CLAIMS = [
    *_claim("snr", "All four methods raise SNR.", "p = 0.0001", _raw("snr_2019", HIGHER)),
    *(
        claim
        for method, snr_db in SNRS_DB.items()
        for claim in _claim(f"gain-{method}", f"The median SNR improvement by {method}.",
                            f"{snr_db} dB (our tolerance: 3 dB)", partial(_snr, method),
                            _EITHER_WAY)
    ),
    *_claim("acc-raw", "The median Acc of the raw signals, by which we chose the detector.",
            f"{RAW_ACC} (our tolerance: 0.1)", _accuracy("raw", RAW_ACC), kind="check"),
    *(
        claim
        for method, acc in (("swt-l7-minimax", 0.646), ("swt-l7-han", 0.656))
        for claim in _claim(f"acc-{method}", f"The median Acc of {method}.",
                            f"{acc} (our tolerance: 0.1)", _accuracy(method, acc))
    ),
    *_claim("acc-median", "With the SWT, the median Acc exceeds raw's at both thresholds.",
            "0.646 and 0.656 against 0.542",
            by_medians(against_raw("acc_2019", HIGHER, PRECURSOR[:2]))),
    *_claim("acc", "The SWT does not change Acc significantly.", "p > 0.05",
            _raw("acc_2019", SAME, PRECURSOR[:2])),
    *_claim("tpr", "All four methods raise TPR.", "p < 0.03", _raw("tpr_2019", HIGHER)),
    *_claim("swt-acc", "At each threshold, the SWT gives a higher Acc than the SWPT.", "p = 0.01",
            _swt_is(HIGHER, ["acc_2019"])),
    *_claim("swpt-false", "The authors guess that the SWPT gives more false detections than the "
            "SWT.", "a guess from Acc and TPR, without a test",
            _swt_is(LOWER, ["false_positives_2019"], significant=False)),
    *_claim("swt-same", "At each threshold, the SWT and the SWPT do not differ in SNR or TPR.",
            "p > 0.05", _swt_is(SAME, ["snr_2019", "tpr_2019"])),
]
# fmt: on
