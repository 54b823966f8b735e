"""The report as one page that needs no network, and no script to be read."""

from pathlib import Path
from typing import Any

import jinja2

from fetalbench.report.gist import FRAGILE, listed
from fetalbench.report.terms import TERMS, explained

# Named here, so that an edit of any of them writes the report again.
_FILES = (
    *("page.html", "opening.html", "boards.html", "claims.html", "studies.html"),
    *("page.css", "page.js"),
)


def render_page(**content: Any) -> str:
    folder = Path(__file__).parent
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({name: (folder / name).read_text("utf-8") for name in _FILES}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"explained": explained, "listed": listed}
    return environment.get_template("page.html").render(terms=TERMS, fragile=FRAGILE, **content)
