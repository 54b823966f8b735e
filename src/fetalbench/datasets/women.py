"""Which records come from one woman, and which women a method was developed on."""

import difflib
import re
from collections.abc import Iterable
from itertools import pairwise

from fetalbench.errors import InputError

# PhysioNet names more women than this. But the median complexes of both hearts correlate at 0.97
# or more within each of these groups, on all leads, and clearly less between them.
_GROUPS = {
    "r01": {
        "adfecgdb": "r01 r08",
        "matonia": "B2_01 B2_05 B2_08 B2_11 B2_12",
        "cinc2013": "a04 a05 a08 a15 a17 a22",
    },
    "r04": {"adfecgdb": "r04 r07", "matonia": "B2_07 B2_10", "cinc2013": "a13 a19 a20 a23 a24 a25"},
    "r10": {"adfecgdb": "r10", "matonia": "B2_02 B2_04 B2_06 B2_09", "cinc2013": "a03 a12 a14"},
    **{
        records[:3]: {"cinc2013": records}
        for records in (
            *("a01 a07 a21", "a26 a48", "a28 a35 a36 a44 a72", "a33 a49"),
            *("a37 a39", "a41 a58", "a42 a53", "a46 a74"),
        )
    },
}
_WOMAN_OF = {
    (dataset, record): woman
    for woman, hers in _GROUPS.items()
    for dataset, records in hers.items()
    for record in records.split()
}
_TESTED = ("cinc2013", "mitdb", "sufhsdb", "sufhsdb-mothers")  # the protocol's real test sets
_RANGE = re.compile(r"(.*?)(\d+)-\1(\d+)")


def woman_of(dataset: str, record: str) -> str:
    return _WOMAN_OF.get((dataset, record), record)


def was_seen(declared: Iterable[str], dataset: str, subject: str, records: Iterable[str]) -> bool:
    """Whether any record of this subject is `declared`, in this data set or in another.

    A declaration is a data set, or one with records or subjects, as in "cinc2013 a01-a25 a30".
    """
    hers = {(dataset, name) for name in (subject, *records)}
    if any(place in _WOMAN_OF for place in hers):
        hers |= {place for place, woman in _WOMAN_OF.items() if woman == subject}
    return any(_covers(text, *place) for text in declared for place in hers)


def check_declaration(text: str, known: Iterable[str], place: object) -> None:
    """Any words may describe private data. But a test set must not hide among them."""
    if (words := _words(text))[0] in {*known, "private:"}:
        return
    joined = ["".join(pair) for pair in pairwise(words)]
    for word in (*re.findall(r"[\w-]+", " ".join(words)), *joined):
        for meant in difflib.get_close_matches(word, _TESTED, n=1, cutoff=0.85):
            raise InputError(
                f'{place} declares {text!r}. If that means {meant}, write "{meant}" and '
                'then any records. If not, begin it with "private:".'
            )


def _words(declaration: str) -> list[str]:
    return declaration.lower().replace(",", " ").split()


def _covers(text: str, dataset: str, record: str) -> bool:
    name, *words = _words(text)
    record = record.lower()
    if name in _TESTED and not any(re.fullmatch(r"[afm]?\d\w*(-\w+)?", word) for word in words):
        words = []  # such as "set-a", which names no record and so may mean all
    return name == dataset.lower() and (not words or any(_names(word, record) for word in words))


def _names(word: str, record: str) -> bool:
    if word != record and (ends := _RANGE.fullmatch(word)):
        number = record.removeprefix(ends[1]) if record.startswith(ends[1]) else ""
        return number.isdecimal() and int(ends[2]) <= int(number) <= int(ends[3])
    return word == record
