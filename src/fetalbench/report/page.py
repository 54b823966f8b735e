"""The report as one page that needs no network."""

from pathlib import Path
from typing import Any

import jinja2

from fetalbench.evaluate.columns import VERDICTS


def render_page(**content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("page.html")
    return template.render(verdicts=VERDICTS, style="page.css", **content)
