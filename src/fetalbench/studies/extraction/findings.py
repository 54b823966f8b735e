"""The main claims of the paper."""

from fetalbench.report.findings import Point, gain
from fetalbench.studies.extraction.design import LEADS
from fetalbench.studies.extraction.published import median_of


def _printed(kind: str, metric: str, scale: float = 1) -> tuple[float, float]:
    """The least and the most by which the medians of Table 1 differ, over its kinds of lead."""
    gaps = [
        scale * (median_of(kind, lead, "mr", metric) - median_of(kind, lead, "sr", metric))
        for lead in LEADS
    ]
    return round(min(gaps), 1), round(max(gaps), 1)


def _sir(datasets: tuple[str, ...], kind: str, says: str, sample: str) -> Point:
    low, high = _printed(kind, "sir")
    return Point(
        claim="extraction-sir",
        datasets=datasets,
        says=says,
        quantity="Gain in fetus-to-mother ratio",
        unit="dB",
        values=gain("sir", "mr", "sr"),
        is_difference=True,
        ours="the ratio of fetal to maternal signal is {} with three leads than with one",
        paper=f"{low:g} to {high:g} dB higher, depending on the abdominal lead, on {sample}",
        printed=(low, high),
    )


QUESTIONS = {
    "sulas2020": "An adaptive filter (QRD-RLS) removes the mother's ECG with the help of leads on "
    "her chest. Do three such leads work better than one?"
}
POINTS = {
    "sulas2020": [
        _sir(
            ("baldazzi", "ninfea"),
            "real",
            "Three chest leads remove the mother better than one",
            "20 women",
        ),
        _sir(
            ("synthetic",),
            "synthetic",
            "Three chest leads also do better in simulation",
            "20 fetuses",
        ),
        Point(
            claim="extraction-acc-real",
            datasets=("baldazzi",),
            says="Three chest leads make detection more accurate",
            quantity="Gain in accuracy",
            unit="points",
            values=gain("acc", "mr", "sr", 100),
            is_difference=True,
            ours="a detector's accuracy in per cent is {} with three chest leads than with one",
            paper="an accuracy {:g} to {:g} percentage points higher".format(
                *_printed("real", "acc", 100)
            ),
            printed=_printed("real", "acc", 100),
        ),
    ]
}
