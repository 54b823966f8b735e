"""summary.txt: the lines that end a run, and then the details."""

from collections.abc import Sequence
from typing import Any

IN_DETAIL = "\nIn detail\n"  # the terminal stops here
EARLIER = "The report keeps the results of an earlier run for"
OUR_OWN = (
    "The methods named auto are our own, and we wrote their ranked rivals from the papers. Below, "
    "“on” names a data set. F1 is here a score, which is 1 if no beat is missed or false. The true "
    "SNR compares an output with the known clean signal."
)


def headlines(
    sections: Sequence[dict[str, Any]],
    papers: Sequence[dict[str, Any]],
    preface: str,
    notes: Sequence[str],
) -> str:
    """An earlier run's papers go among the details, so that a method's author gets few lines."""
    found, details = _indented("What holds", [preface]), list[str]()
    for paper in papers:
        lines = list(map(str, paper["findings"])) or [paper["counts"]]
        part = details if paper["is_earlier"] else found
        part += _indented(f"{paper['name']}. {paper['question']}".strip(), lines)
    parts = {
        "Which method to use": [b["advice"] for s in sections for b in s["boards"] if b["advice"]],
        "Your methods": [line for section in sections for line in section["yours"]],
    }
    if any("auto" in board["leaders"] for section in sections for board in section["boards"]):
        parts["Which method to use"].insert(0, OUR_OWN)
    lines = found if found[3:] else []
    lines += [line for title, part in parts.items() if part for line in _indented(title, part)]
    lines += ["", *notes] if notes else []
    for section in sections:
        counts = [
            f"{paper['key']} on {dataset}: {words}"
            for paper in papers
            if paper["study"] == section["study"]
            for dataset, words in paper["tallies"].items()
        ]
        details += _indented(section["title"], counts + section["findings"])
    return "\n".join(lines) + "\n" + IN_DETAIL + "\n".join(details) + "\n"


def _indented(title: str, lines: Sequence[str]) -> list[str]:
    return ["", title, *(f"  {line}" for line in lines)]
