"""Which methods the papers compare with which."""

THRESHOLDS = ("universal", "minimax", "han")
SHAPE = ("rmse", "pearson", "spearman")
SCORES = ("snr", "acc", "tpr", *SHAPE)
SCORES_2019 = ("snr_2019", "acc_2019", "tpr_2019")
BEST = "swt-l7-han"  # the 2020 paper's choice
PRECURSOR = ("swt-l7-minimax", "swt-l7-han", "swpt-l7-minimax", "swpt-l7-han-sa")
PRECURSOR_PAIRS = tuple(zip(PRECURSOR[:2], PRECURSOR[2:], strict=True))  # by threshold


def name(transform: str, depth: int, threshold: str) -> str:
    """After analysis 0 the paper goes on with the linear adaptation of Han's threshold."""
    adaptation = "-li" if (transform, threshold) == ("swpt", "han") else ""
    return f"{transform}-l{depth}-{threshold}{adaptation}"


def six(depth: int) -> list[str]:
    return [name(t, depth, threshold) for t in ("swt", "swpt") for threshold in THRESHOLDS]


def adaptations(depth: int) -> list[str]:
    return [f"swpt-l{depth}-han-{adaptation}" for adaptation in ("li", "ci", "sa")]
