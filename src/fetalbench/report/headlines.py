"""summary.txt: the few lines that end a run, and then every finding."""

from collections.abc import Sequence
from typing import Any

IN_DETAIL = "\nIn detail\n"  # the terminal stops here
EARLIER = "The report keeps the results of an earlier run for"


def headlines(
    sections: Sequence[dict[str, Any]], papers: Sequence[dict[str, Any]], notes: Sequence[str]
) -> str:
    parts = {
        "What holds": [f"{paper['name']}: {paper['holds']}" for paper in papers],
        "Which method to use": [b["advice"] for s in sections for b in s["boards"] if b["advice"]],
        "Your methods": [line for section in sections for line in section["yours"]],
    }
    parts["What holds"] += dict.fromkeys(p["footnote"] for p in papers if p["footnote"])
    lines = [line for title, part in parts.items() if part for line in _indented(title, part)]
    lines += ["", *notes] if notes else []
    details = []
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
