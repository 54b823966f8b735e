"""What a paper claimed and what holds of it, in a few plain sentences."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fetalbench.evaluate.claims import NO_DATA, NOT_REPRODUCED, PARTLY, REPRODUCED, combined
from fetalbench.evaluate.columns import NOT_TESTED, VERDICTS

Row = Mapping[str, Any]  # of claims.csv, and whether its data set `is_real`
FRAGILE = "†"
_VERBS = {  # after one subject, and after several
    REPRODUCED: ("holds", "hold"),
    PARTLY: ("holds in part", "hold in part"),
    NOT_REPRODUCED: ("does not hold", "do not hold"),
}
_BUT = {PARTLY: "and in part", NOT_REPRODUCED: "but not"}


@dataclass(frozen=True)
class Gist:
    claimed: str  # it follows "Smith 2020 claimed that"
    points: Mapping[str, Sequence[str]]  # each, as a noun phrase, with the ids of its claims
    caveat: str = ""  # a sentence that a reader needs wherever a point fails


def paper_name(key: str) -> str:
    """Baldazzi 2020, of baldazzi2020."""
    return re.sub(r"(?<=\D)(?=\d{4})", " ", key[:1].upper() + key[1:], count=1)


def listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def tally(rows: Sequence[Row]) -> str:
    """Checks and extensions do not count."""
    counts = Counter(row["verdict"] for row in rows if row["kind"] == "claim")
    return ", ".join(f"{counts[v]} {v}" for v in VERDICTS if counts[v] and v != NO_DATA)


def what_holds(gist: Gist | None, rows: Sequence[Row]) -> str:
    """Points that fare alike share a sentence."""
    if not tally(rows):
        return "The data of this run cannot test it."
    if gist is None:
        return f"The verdicts are: {tally(rows)}."
    alike: dict[tuple[str, str], list[str]] = {}
    for point, ids in gist.points.items():
        its = [row for row in rows if row["id"] in ids and row["verdict"] != NO_DATA]
        simulated, real = (
            combined(row["verdict"] for row in its if row["is_real"] == is_real)
            for is_real in (False, True)
        )
        is_fragile = any(row["depends_on"] not in ("", NOT_TESTED) for row in its)
        alike.setdefault((simulated, real), []).append(point + FRAGILE * is_fragile)
    sentences = (
        f"{listed(points)} {_outcome(*verdicts, len(points) > 1)}."
        for verdicts, points in sorted(alike.items(), key=lambda pair: pair[0] == (NO_DATA,) * 2)
    )
    fails = any(NOT_REPRODUCED in verdicts for verdicts in alike)
    return " ".join(
        [*(text[0].upper() + text[1:] for text in sentences), gist.caveat * fails]
    ).strip()


def _outcome(simulated: str, real: str, plural: bool) -> str:
    verbs = {verdict: forms[plural] for verdict, forms in _VERBS.items()}
    if simulated == real == NO_DATA:
        return "could not be tested"
    if simulated == real:
        return f"{verbs[real]} on simulated {'or' if real == NOT_REPRODUCED else 'and'} real data"
    found = [(v, kind) for v, kind in ((simulated, "simulated"), (real, "real")) if v != NO_DATA]
    (best, kind), *rest = sorted(found, key=lambda pair: VERDICTS.index(pair[0]))
    more = "".join(f", {_BUT[verdict]} on {other} data" for verdict, other in rest)
    return f"{verbs[best]} on {kind} data{more}"
