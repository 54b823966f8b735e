"""Tables as LaTeX that fit the page of an `article`, and in which a user's text stays text.

LaTeX itself breaks no table. So long cells are wrapped here, and a table that is still too wide or
too long goes on in further floats, which repeat the columns that name its rows.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from pathlib import Path

from fetalbench.support.atomic import whole_file

_ESCAPES = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # after a line break, LaTeX would take these as options
    | {"µ": r"$\mu$", "±": r"$\pm$", "−": "$-$", "–": "--", "×": r"$\times$", "Δ": r"$\Delta$"}
    | {"≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "σ": r"$\sigma$", "→": r"$\to$"}
    | {"²": "$^2$", "†": r"\dag{}", "‡": r"\ddag{}", "∞": r"$\infty$", "μ": r"$\mu$"}
    | {"’": "'", "‘": "`", "“": "``", "”": "''", "—": "---", "…": r"\dots{}"}
)
_NOT_IN_ITS_FONTS = "«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"  # of the first 384 characters

# In points, at \footnotesize. No character is wider than its class says.
_LINE_PT, _GAP_PT, _USUAL_PT = 345, 6, 4.8
_CELL_PT, _NARROWER_PT, _HEADING_PT = 130, (90, 55), 36
_WIDTHS_PT = {
    character: width
    for characters, width in (
        (".,:;[]!'il", 2.4),
        (" ()-fjrstI", 3.4),
        ("0123456789acegoz*/", 4.3),
        ("ABCDEFGHJKLNOPQRSTUVXYZw+=<>−±×&", 6.7),
        ("mMW%#@∞", 8.8),
    )
    for character in characters
}
_SHRUNK = 0.8  # as far as adjustbox may take a table down
_LINES = 54  # on a page, those of the caption among them
_CAPTION_LINE = 55  # characters that take the height of one of those


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """A character that pdfLaTeX cannot set is given by its number."""

    def each(character: str) -> str:
        is_known = " " <= character < "\x7f" or "\xa0" <= character < "\u0180"
        plain = character if is_known and character not in _NOT_IN_ITS_FONTS else ""
        return _ESCAPES.get(character) or plain or f"(U+{ord(character):04X})"

    return "".join(map(each, " ".join(text.split())))


def write_latex(
    path: Path,
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str,
    label: str = "",
    authors: Collection[str] = (),
) -> None:
    """It needs booktabs. A paper's table has the rows of its `authors` in bold; to keep more
    columns together it may be shrunk a little, for which it needs adjustbox."""
    fit, texts = bool(authors), list(rows)
    # Narrower cells are worth it only if they keep the table in one piece.
    for cell_pt in (_CELL_PT, *_NARROWER_PT, _CELL_PT):
        body = [[_wrapped(cell, cell_pt) for cell in row] for row in texts]
        head = [
            _wrapped(text, max([_HEADING_PT, *(_width(line) for row in body for line in row[i])]))
            for i, text in enumerate(columns)
        ]
        if len(panels := list(_panels(head, body, _LINE_PT / (_SHRUNK if fit else 1)))) == 1:
            break
    bold = [_wrapped(name, cell_pt) for name in authors]
    lines: list[str] = []
    for panel in panels:
        top, *rest = ([row[i] for i in panel] for row in (head, *body))
        for page in _pages(rest, _LINES - max(map(len, top)) - len(caption) / _CAPTION_LINE):
            first = rf"\caption{{{escaped(caption)}}}\label{{tab:{label or path.stem}}}"
            further = r"\addtocounter{table}{-1}\caption[]{Continued.}"
            lines += [
                # LaTeX holds back only so many floats.
                *[r"\clearpage"] * (bool(lines) and len(body) > _LINES),
                r"\begin{table}[htbp]",
                further if lines else first,
                r"\smallskip\centering\footnotesize\setlength{\tabcolsep}{3pt}",
                *[r"\begin{adjustbox}{max width=\linewidth}"] * fit,
                rf"\begin{{tabular}}{{@{{}}{'l' * len(panel)}@{{}}}}",
                *(r"\toprule", _row(top, "b"), r"\midrule"),
                *(r"\bfseries " * (row[0] in bold) + _row(row) for row in page),
                r"\bottomrule",
                r"\end{tabular}",
                *[r"\end{adjustbox}"] * fit,
                r"\end{table}",
            ]
    with whole_file(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


Cells = Sequence[Sequence[str]]  # of one row, each as its lines


@lru_cache(maxsize=16384)  # most cells repeat, and none is changed
def _wrapped(text: str, room_pt: float) -> list[str]:
    """Between words. Only a word that is wider than any cell may be is cut."""
    lines: list[str] = []
    for word in re.findall(r"\[\S+ \S+\]\S*|\S+(?: [=<] \S+| %\S*)?", text):
        if lines and _width(f"{lines[-1]} {word}") <= room_pt:
            lines[-1] += f" {word}"
        elif _width(word) <= _CELL_PT:
            lines.append(word)
        else:
            size = int(_CELL_PT / max(map(_width, word)))
            lines += [word[start : start + size] for start in range(0, len(word), size)]
    return lines or [""]


@lru_cache(maxsize=4096)
def _width(line: str) -> float:
    unset = sum(escaped(c).startswith("(U+") for c in line if not c.isascii())
    return sum(_WIDTHS_PT.get(character, _USUAL_PT) for character in line) + 36 * unset


def _panels(head: Cells, body: Sequence[Cells], room_pt: float) -> Iterator[list[int]]:
    """The columns of each part. All start with the few that tell the rows apart."""
    widths = [
        _GAP_PT + max(map(_width, {line for row in (head, *body) for line in row[i]}))
        for i in range(len(head))
    ]
    # A rank or a score may be unique too, but only words name a row.
    words = (i for i in range(len(head)) if all(any(map(str.isalpha, r[i][0])) for r in body))
    for keys in count(next(words, 0) + 1):
        is_unique = len({repr(row[:keys]) for row in body}) == len(body)
        if is_unique or keys >= len(head) or sum(widths[: keys + 1]) > room_pt / 2:
            break
    keys = keys if sum(widths[:keys]) <= 0.6 * room_pt else 1
    panel = list(range(min(keys, len(head))))
    for column in range(keys, len(head)):
        if len(panel) > keys and sum(widths[i] for i in (*panel, column)) > room_pt + _GAP_PT:
            yield panel
            panel = panel[:keys]
        panel = [*panel, column]
    yield panel


def _pages(rows: Sequence[Cells], room: float) -> Iterator[list[Cells]]:
    page: list[Cells] = []
    used = 0
    for row in rows:
        if page and used + max(map(len, row)) > room:
            yield page
            page, used = [], 0
        page.append(row)
        used += max(map(len, row))
    yield page


def _row(cells: Cells, align: str = "t") -> str:
    def cell(lines: Sequence[str]) -> str:
        text = r"\\".join(map(escaped, lines))
        return (
            rf"\begin{{tabular}}[{align}]{{@{{}}l@{{}}}}{text}\end{{tabular}}"
            if lines[1:]
            else text
        )

    return " & ".join(map(cell, cells)) + r" \\"
