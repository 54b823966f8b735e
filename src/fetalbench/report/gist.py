"""What each paper claimed and what holds of it, from this run or else from our published one."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fetalbench.evaluate.claims import NO_DATA, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDABLE
from fetalbench.evaluate.columns import VERDICTS
from fetalbench.support.home import PUBLISHED_FINDINGS

Row = Mapping[str, Any]  # of claims.csv, and whether its data set `is_real`
FRAGILE = "†"
VERDICT_WORDS = {
    REPRODUCED: "Holds",
    PARTLY: "Holds in part",
    NOT_REPRODUCED: "Does not hold",
    UNDECIDABLE: "Cannot be decided",
}
REVERSED, UNTESTED = "Opposite found", "Not tested"
PUBLISHED_MARK = "[from our published run]"


@dataclass(frozen=True)
class Finding:
    key: str
    says: str  # the claim
    quantity: str
    unit: str
    printed: Sequence[float]  # the paper's figure or span; none if it gives only a direction
    verdict: str
    text: str
    assumptions: str = ""  # a sentence, if others were tried
    is_fragile: bool = False
    sample: str = ""
    is_difference: bool = False
    ours: float | None = None
    interval: Sequence[float] = ()
    other_reading: Sequence[float] = ()
    is_published: bool = False  # and not of this run

    @property
    def evidence(self) -> str:
        mark = PUBLISHED_MARK * self.is_published
        return " ".join(filter(None, [mark, self.text, self.assumptions]))

    def __str__(self) -> str:
        return f"Claim: {self.says}. Verdict: {self.verdict.lower()}. {self.evidence}"


def completed(findings: Sequence[Mapping[str, Any]]) -> list[Finding]:
    """What this run could not measure or vary is taken from our published run, and marked."""
    stored = json.loads(PUBLISHED_FINDINGS.read_bytes()) if PUBLISHED_FINDINGS.is_file() else {}
    published = {one["key"]: Finding(**one) for one in stored.get("findings", ())}

    def complete(ours: Finding) -> Finding:
        theirs = published.get(ours.key, ours)
        if ours.ours is None and theirs.ours is not None:
            return replace(theirs, is_published=True)
        is_same = (ours.verdict, ours.text) == (theirs.verdict, theirs.text)
        if is_same and theirs.assumptions and not ours.assumptions:
            words = f"{PUBLISHED_MARK} {theirs.assumptions}"
            return replace(ours, assumptions=words, is_fragile=theirs.is_fragile)
        return ours

    return [complete(Finding(**one)) for one in findings]


def paper_name(key: str) -> str:
    """Baldazzi 2020, of baldazzi2020."""
    return re.sub(r"(?<=\D)(?=\d{4})", " ", key[:1].upper() + key[1:], count=1)


def listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def tally(rows: Sequence[Row]) -> str:
    """Checks and extensions do not count."""
    counts = Counter(row["verdict"] for row in rows if row["kind"] == "claim")
    return ", ".join(f"{counts[v]} {v}" for v in VERDICTS if counts[v] and v != NO_DATA)
