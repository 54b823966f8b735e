"""One study's part of the report: its words, and the figures and tables that it saves."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fetalbench.io.latex import write_latex
from fetalbench.io.tables import write_csv
from fetalbench.report.drawing import Drawing, Store, save
from fetalbench.stats.wording import number


class Section:
    """Call its methods in reading order. All text is plain; the page escapes it."""

    def __init__(self, study: str, folder: Path, store: Store) -> None:
        self.study, self.folder, self.store = study, folder, store
        self.findings: list[str] = []
        self.blocks: list[dict[str, Any]] = []
        self.drawings: dict[Path, Drawing] = {}
        # For the top of the page, and the terminal.
        self.gists: dict[str, dict[str, Any]] = {}  # by paper: its question and findings
        self.yours: list[str] = []  # sentences on the user's methods
        self.remarks: list[str] = []  # on what keeps this run's results from counting
        self.picture: dict[str, str] = {}  # a signal before and after the advised method
        self.boards: list[dict[str, Any]] = []
        self.examples: list[dict[str, Any]] = []
        for kind in ("figures", "tables"):
            (folder / kind).mkdir(parents=True, exist_ok=True)

    def finding(self, text: str) -> None:
        """A sentence, computed from the results, that opens the study and is in summary.txt."""
        self.findings.append(text)

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def files(self, texts: dict[str, str]) -> None:
        """Saved by their names in tables/, and linked to."""
        for name, text in texts.items():
            (self.folder / "tables" / name).write_text(text + "\n", encoding="utf-8")
        self.blocks.append({"kind": "files", "names": list(texts)})

    def figure(self, name: str, figure: Drawing | Figure, caption: str, key: bool = False) -> None:
        """Saved as figures/`name`.png and .pdf. A `key` figure is also published."""
        if isinstance(figure, Drawing):
            self.drawings[self.folder / "figures" / name] = figure
        else:
            save(figure, self.folder / "figures" / name)
        self.blocks.append({"kind": "figure", "name": name, "caption": caption, "key": key})

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        folded: bool = False,
        key: bool = False,
        authors: Collection[str] = (),
    ) -> None:
        """Saved as tables/`name`.csv and .tex. On the page, a `folded` one opens with a click.

        It is published unless it is folded; a `key` one is published in any case. `authors` are the
        rows of a paper's own methods, if the table is for a paper.
        """
        columns = [str(column) for column in table.columns]
        values = list(table.itertuples(index=False))
        shown = [[number(v) if isinstance(v, float) else str(v) for v in row] for row in values]
        rounded = (
            [float(f"{v:.6g}") if isinstance(v, float) else v for v in row] for row in values
        )
        write_csv(self.folder / "tables" / f"{name}.csv", columns, rounded)
        label = f"{self.study}-{name}"
        write_latex(self.folder / "tables" / f"{name}.tex", columns, shown, caption, label, authors)
        self.blocks.append(
            {"kind": "table", "name": name, "caption": caption, "folded": folded, "key": key}
            | {"columns": columns, "rows": shown}
        )
