"""Every finding of the two papers, and the tests that decide it."""

from collections.abc import Iterable, Sequence
from functools import partial

from fetalbench.evaluate.claims import (
    HIGHER,
    LOWER,
    NOT_HIGHER,
    OWN,
    SAME,
    Claim,
    Expect,
    by_figure,
    by_tests,
)
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.stats.describe import median
from fetalbench.studies.fecg.design import PRECURSOR, SHAPE, THRESHOLDS, adaptations, name, six

SYNTHETIC = ("synthetic",)
REAL = ("cinc2013", "ninfea", OWN)
BOTH = SYNTHETIC + REAL
DEPTHS = (6, 7)
TRANSFORMS = ("swt", "swpt")
TWELVE = six(6) + six(7)
ADAPTED = adaptations(6) + adaptations(7)
PAIRS = [(depth, threshold) for depth in DEPTHS for threshold in THRESHOLDS]


# Likely causes of a result unlike the papers', by the kind of data and of score.
_EASY_BEATS = (
    "At our assumed noise levels the detector finds nearly every raw beat, so most records tie "
    "and denoising can only lose beats."
)
_OUR_SIGNALS = "The paper gives neither its noise levels nor its beat shapes; ours are assumed."
_WEAK_LEADS = (
    "We score weak leads too. Thresholding raises the SNR of clear leads, but erases the QRS of "
    "weak ones and leaves their slow noise."
)
_OWN_FILTER = (
    "The detector's own 5–45 Hz filter already removes what the wavelets would, so here "
    "thresholding only costs it weak beats."
)


def _claim(
    id: str, text: str, published: str, datasets: tuple[str, ...], expectations: list[Expect]
) -> list[Claim]:
    """The claim on synthetic data, on real data or on both, each with its own caveat."""
    paper = "baldazzi2019" if id.startswith("2019") else "baldazzi2020"
    detection = expectations[0].metric.startswith(("acc", "tpr", "false"))
    caveats = {
        SYNTHETIC: _EASY_BEATS if detection else _OUR_SIGNALS,
        REAL: _OWN_FILTER if detection else _WEAK_LEADS,
    }
    judge, differs = by_tests(expectations), expectations[0].b != "all"
    return [
        Claim(f"fecg-{id}", paper, text, published, arm, judge, caveat if differs else "")
        for arm, caveat in caveats.items()
        if arm[0] in datasets
    ]


def _against_raw(
    metric: str, outcome: str, methods: Iterable[str], analysis: str = "1"
) -> list[Expect]:
    return [Expect(analysis, metric, method, outcome, "raw") for method in methods]


def _with(threshold: str, transforms: Sequence[str] = TRANSFORMS) -> list[str]:
    return [name(transform, depth, threshold) for transform in transforms for depth in DEPTHS]


def _but(methods: Iterable[str], *exceptions: str) -> list[str]:
    return [method for method in methods if method not in exceptions]


def _swt_is(outcome: str, metric: str, pairs: Iterable[tuple[int, str]]) -> list[Expect]:
    return [Expect("2", metric, name("swt", *p), outcome, name("swpt", *p)) for p in pairs]


def _depth_is(
    depth: int, outcome: str, metric: str, transforms: Sequence[str] = TRANSFORMS
) -> list[Expect]:
    other = sum(DEPTHS) - depth
    return [Expect("3", metric, f"{t}-l{depth}", outcome, f"{t}-l{other}") for t in transforms]


def _swt_han_wins(metric: str, depth: int) -> list[Expect]:
    winner = name("swt", depth, "han")
    return [Expect("4", metric, winner, HIGHER, other) for other in _but(six(depth), winner)]


def _adaptations_agree(metrics: Sequence[str]) -> list[Expect]:
    return [Expect("0", m, " ".join(adaptations(d)), SAME, "all") for d in DEPTHS for m in metrics]


def _gain_2019(method: str, tests: Comparisons) -> float:
    row = tests.find("2019", "snr_2019", method, "raw")
    return row.difference if row else float("nan")


def _accuracy_2019(method: str, tests: Comparisons) -> float:
    return median(tests.scores.values("acc_2019", method))


_TPR_RISERS = [*_with("minimax"), "swt-l7-universal", "swpt-l6-universal"]
_RATES = ("snr", "acc", "tpr")

# fmt: off
CLAIMS = [
    *_claim("0-same", "The three adaptations of Han's threshold do not differ in SNR, Acc or TPR.",
            "not significant", BOTH, _adaptations_agree(_RATES)),
    *_claim("0-same-shape", "The three adaptations do not differ in any shape score.",
            "not significant", SYNTHETIC, _adaptations_agree(SHAPE)),
    *_claim("0-snr", "All three adaptations raise SNR.",
            "p < 4e-4", BOTH, _against_raw("snr", HIGHER, ADAPTED, "0")),
    *_claim("0-tpr", "All three adaptations raise TPR on real signals.",
            "p < 4e-4", REAL, _against_raw("tpr", HIGHER, ADAPTED, "0")),
    *_claim("0-acc", "None of the three adaptations raises Acc.",
            "no significant rise", BOTH, _against_raw("acc", NOT_HIGHER, ADAPTED, "0")),

    *_claim("1-snr", "Every method raises SNR on synthetic signals.",
            "p < 4e-4", SYNTHETIC, _against_raw("snr", HIGHER, TWELVE)),
    *_claim("1-snr-han", "Han's threshold always raises SNR on real signals.",
            "p < 0.01", REAL, _against_raw("snr", HIGHER, _with("han"))),
    *_claim("1-snr-minimax", "Minimax raises SNR on real signals with the SWT, but not the SWPT.",
            "significant for the SWT only", REAL,
            _against_raw("snr", HIGHER, _with("minimax", ["swt"]))
            + _against_raw("snr", NOT_HIGHER, _with("minimax", ["swpt"]))),
    *_claim("1-snr-universal",
            "The universal threshold lowers SNR on real signals, except with the SWT at depth 7.",
            "significant", REAL,
            _against_raw("snr", LOWER, _but(_with("universal"), "swt-l7-universal"))),
    *_claim("1-tpr-real", "Every method raises TPR on real signals.",
            "p < 0.001", REAL, _against_raw("tpr", HIGHER, TWELVE)),
    *_claim("1-tpr", "On synthetic signals TPR rises with minimax, and with the universal "
            "threshold on the SWT at depth 7 and the SWPT at depth 6.",
            "significant", SYNTHETIC, _against_raw("tpr", HIGHER, _TPR_RISERS)),
    *_claim("1-tpr-others", "On synthetic signals TPR rises with no other method.",
            "no significant rise", SYNTHETIC,
            _against_raw("tpr", NOT_HIGHER, _but(TWELVE, *_TPR_RISERS))),
    *_claim("1-false", "Denoising adds false detections.",
            "more false positives", BOTH, _against_raw("false_positives", HIGHER, TWELVE)),
    *_claim("1-acc", "On synthetic signals no method but SWT minimax at depth 6 raises Acc.",
            "no significant rise", SYNTHETIC,
            _against_raw("acc", NOT_HIGHER, _but(TWELVE, "swt-l6-minimax"))),
    *_claim("1-acc-minimax", "SWT minimax at depth 6 raises Acc on synthetic signals.",
            "significant", SYNTHETIC, _against_raw("acc", HIGHER, ["swt-l6-minimax"])),
    *_claim("1-acc-real", "No method raises Acc on real signals.",
            "no significant rise", REAL, _against_raw("acc", NOT_HIGHER, TWELVE)),
    *_claim("1-acc-falls", "At depth 7, SWPT universal and minimax lower Acc on synthetic signals.",
            "significant", SYNTHETIC,
            _against_raw("acc", LOWER, ["swpt-l7-universal", "swpt-l7-minimax"])),
    *_claim("1-acc-falls-real", "At depth 7 every method but SWT Han lowers Acc on real signals.",
            "significant", REAL, _against_raw("acc", LOWER, _but(six(7), "swt-l7-han"))),

    *_claim("2-correlation", "The SWT keeps shape better than the SWPT, by both correlations.",
            "p < 0.04", SYNTHETIC,
            _swt_is(HIGHER, "pearson", PAIRS) + _swt_is(HIGHER, "spearman", PAIRS)),
    *_claim("2-rmse", "The SWT has the lower RMSE, except with minimax at depth 6.",
            "p < 0.04", SYNTHETIC,
            _swt_is(LOWER, "rmse", [p for p in PAIRS if p != (6, "minimax")])),
    *_claim("2-snr-real", "The SWT always gives a higher SNR than the SWPT on real signals.",
            "p < 8e-4", REAL, _swt_is(HIGHER, "snr", PAIRS)),
    *_claim("2-snr", "On synthetic signals the SWT gives the higher SNR with the universal "
            "threshold, and with Han and minimax at depth 7.",
            "significant", SYNTHETIC,
            _swt_is(HIGHER, "snr", [(6, "universal"), *((7, t) for t in THRESHOLDS)])),
    *_claim("2-acc-real", "At depth 7 the SWT gives the higher Acc on real signals.",
            "significant", REAL, _swt_is(HIGHER, "acc", [(7, t) for t in THRESHOLDS])),
    *_claim("2-acc", "At depth 7 with minimax, the SWT gives the higher Acc on synthetic signals.",
            "significant", SYNTHETIC, _swt_is(HIGHER, "acc", [(7, "minimax")])),
    *_claim("2-tpr", "TPR does not differ between the SWT and the SWPT.",
            "not significant", BOTH, _swt_is(SAME, "tpr", PAIRS)),
    *_claim("2-peaks", "The SWPT lowers R peaks more than the SWT does.",
            "seen in the traces", SYNTHETIC, _swt_is(HIGHER, "qrs_height", PAIRS)),

    *_claim("3-spearman", "Depth 6 gives a higher Spearman correlation than depth 7.",
            "p < 0.01", SYNTHETIC, _depth_is(6, HIGHER, "spearman")),
    *_claim("3-acc-real", "Depth 6 gives the higher Acc on real signals, with both transforms.",
            "significant", REAL, _depth_is(6, HIGHER, "acc")),
    *_claim("3-acc", "Depth 6 gives the higher Acc on synthetic signals with the SWPT.",
            "significant", SYNTHETIC, _depth_is(6, HIGHER, "acc", ["swpt"])),
    *_claim("3-snr", "Depth 7 gives the higher SNR on synthetic signals, with both transforms.",
            "significant", SYNTHETIC, _depth_is(7, HIGHER, "snr")),
    *_claim("3-snr-real", "Depth 7 gives the higher SNR on real signals with the SWT.",
            "significant", REAL, _depth_is(7, HIGHER, "snr", ["swt"])),
    *_claim("3-tpr", "Depth 7 gives the higher TPR on real signals.",
            "significant", REAL, _depth_is(7, HIGHER, "tpr")),
    *_claim("3-shape", "Pearson correlation and RMSE do not differ between the depths.",
            "not significant", SYNTHETIC,
            _depth_is(6, SAME, "pearson") + _depth_is(6, SAME, "rmse")),

    *_claim("4-pearson", "At depth 7, SWT Han has the best Pearson correlation of the six methods.",
            "p < 1e-4", SYNTHETIC, _swt_han_wins("pearson", 7)),
    *_claim("4-snr", "At both depths, SWT Han has the best SNR of the six on real signals.",
            "p < 0.003", REAL, _swt_han_wins("snr", 6) + _swt_han_wins("snr", 7)),

    *_claim("2019-snr", "All four methods raise SNR.",
            "significant", REAL, _against_raw("snr_2019", HIGHER, PRECURSOR, "2019")),
    *(
        Claim(f"fecg-2019-gain-{method}", "baldazzi2019", f"The median SNR gain of {method}.",
              f"{gain} dB (tolerance 3 dB)", REAL,
              by_figure(partial(_gain_2019, method), gain, 3.0, "dB"), _WEAK_LEADS)
        for method, gain in zip(PRECURSOR, (11.0, 9.1, 10.4, 10.6), strict=True)
    ),
    *(
        Claim(f"fecg-2019-acc-{method}", "baldazzi2019", f"The median Acc of {method}.",
              f"{acc} (tolerance 0.1)", REAL, by_figure(partial(_accuracy_2019, method), acc, 0.1),
              "Accuracy is a property of the recordings, and these are not the paper's.")
        for method, acc in (("raw", 0.542), ("swt-l7-minimax", 0.646), ("swt-l7-han", 0.656))
    ),
    *_claim("2019-acc", "The SWT does not change Acc significantly.",
            "not significant", REAL, _against_raw("acc_2019", SAME, PRECURSOR[:2], "2019")),
    *_claim("2019-tpr", "All four methods raise TPR.",
            "p < 0.03", REAL, _against_raw("tpr_2019", HIGHER, PRECURSOR, "2019")),
    *_claim("2019-swt-acc", "The SWT gives a higher Acc than the SWPT.",
            "p = 0.01", REAL, [Expect("2019", "acc_2019", "swt-l7", HIGHER, "swpt-l7")]),
    *_claim("2019-swt-same", "The SWT and the SWPT do not differ in SNR or TPR.",
            "not significant", REAL,
            [Expect("2019", m, "swt-l7", SAME, "swpt-l7") for m in ("snr_2019", "tpr_2019")]),
]
# fmt: on
