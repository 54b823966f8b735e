"""report.html: all that was found in one recording, in one file that needs no network."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.page.beat import beat_panels
from fetalbench.pipelines.page.signal import viewer_data
from fetalbench.pipelines.page.trace import trace_paper
from fetalbench.pipelines.wording import measured

_FILES = ("recording.html", "recording.css", "viewer.js")  # the first includes the others


def write_page(found: Findings, path: Path) -> None:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(_FILES[0]).stream(
        name=found.sources[0].name if found.sources else "Recording",
        found=found,
        summary=found.summary,
        measured=measured(found),
        paper=trace_paper(found.trace, found.cleaned.duration_s),
        panels=beat_panels(found),
        viewer=viewer_data(found),
    )
    page.dump(str(path), encoding="utf-8", errors="replace")
