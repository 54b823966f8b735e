"""The findings at a glance: a row for each, with the paper's figure beside ours."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fetalbench.report.drawing import drawing
from fetalbench.report.gist import FRAGILE, REVERSED, UNTESTED, VERDICT_WORDS, Finding
from fetalbench.report.plots import BLUE, GREY, RED, WIDTH_IN
from fetalbench.stats.wording import number, with_minus_signs

# The page's colours for the verdicts.
_FILLS = dict(zip(VERDICT_WORDS.values(), (BLUE, "#CFE8F7", "#F4C06B", "#E6C7DC"), strict=True))
_FILLS |= {REVERSED: "#F4C06B", UNTESTED: "#EEEEEE"}
_PAPER: dict[str, Any] = {"color": RED, "marker": "D", "markersize": 4, "linewidth": 1.2}
_OURS: dict[str, Any] = {"color": BLUE, "marker": "o", "markersize": 4.5, "linewidth": 1.2}
_OTHER = _OURS | {"markerfacecolor": "white", "linestyle": ""}
_ARROW = _PAPER | {"marker": ">", "markevery": [1], "linestyle": ":"}
_QUIET = "#505050"
# In inches: the heights of the parts, and where the columns start.
_TOP, _HEADING, _ROW, _FOOT = 0.28, 0.2, 0.335, 0.2
_VERDICT, _CLAIM, _SCALE, _SCALE_END, _THEIRS, _FOUND = 0.05, 1.25, 4.35, 5.68, 5.95, 6.73


@drawing
def at_a_glance(papers: Mapping[str, Sequence[Finding]], version: str) -> Figure:
    """Each row has a scale of its own. One pair of axes holds them all, which is quick to draw."""
    findings = [one for its in papers.values() for one in its]
    height = _TOP + _HEADING * len(papers) + _ROW * len(findings) + _FOOT
    figure = Figure((WIDTH_IN, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH_IN), ylim=(height, 0))
    axes.set_axis_off()
    write, y = partial(axes.text, va="center", size=7.5), _TOP
    for name, its in papers.items():
        axes.axhspan(y, y + _HEADING - 0.03, color="#F0F0F0", linewidth=0)
        for x, words in ((_VERDICT, name), (_THEIRS, "Paper"), (_FOUND, "Ours")):
            write(x, y + 0.09, words, weight="bold")
        y += _HEADING
        for one in its:
            _row(axes, one, y)
            y += _ROW
    keys = {
        "the paper's figure": _PAPER | {"linestyle": ""},
        "its text gives only the direction": _ARROW,
        "ours, with its 95 % interval": _OURS,
        "ours, if the paper is read otherwise": _OTHER,
    }
    handles = [Line2D([], [], label=label, **style) for label, style in keys.items()]
    figure.legend(handles=handles, loc="upper center", ncols=4, fontsize=7, columnspacing=1.2)
    notes = (
        f"{FRAGILE} Another assumption, or counting each subject once, changes the verdict. "
        * any(one.is_fragile for one in findings)
        + "* From our published run. " * any(one.is_published for one in findings)
    )
    write(_VERDICT, y + 0.1, f"{notes}fetalbench {version}", size=6.5, color=_QUIET)
    return figure


def _row(axes: Axes, one: Finding, top: float) -> None:
    write, y = partial(axes.text, va="center", size=7.5), top + 0.08
    fill, verdict = _FILLS[one.verdict], one.verdict + f" {FRAGILE}" * one.is_fragile
    badge = {"boxstyle": "round,pad=0.25", "facecolor": fill, "linewidth": 0}
    colour = "white" if fill == BLUE else "black"
    write(_VERDICT + 0.03, y + 0.06, verdict, size=7, color=colour, bbox=badge)
    write(_CLAIM, y, one.says)
    about = "; ".join(filter(None, [one.quantity, one.sample])) + " *" * one.is_published
    write(_CLAIM, y + 0.135, about, size=6.5, color=_QUIET)
    printed = " to ".join(
        f"{value:+g}" if one.is_difference else f"{value:g}" for value in one.printed
    )
    printed = with_minus_signs(printed) + ("\n" if one.printed[1:] else " ") + one.unit
    write(_THEIRS, y - 0.05, printed if one.printed else "above 0", va="top", color="#A84700")
    if one.ours is None:
        return
    ours, *other = (number(value, one.is_difference) for value in (one.ours, *one.other_reading))
    write(_FOUND, y, with_minus_signs(f"{ours} {one.unit}"), color=BLUE)
    write(_FOUND, y + 0.135, "".join(f"or {text}" for text in other), size=6.5, color=_QUIET)

    shown = [0, one.ours, *one.interval, *one.other_reading, *one.printed]
    reach = max(map(abs, shown)) or 1
    shown += [] if one.printed else [reach]
    ticks = MaxNLocator(2, min_n_ticks=1, steps=[1, 1.5, 2, 3, 4, 5, 6, 8, 10]).tick_values(
        min(shown), max(shown)
    )

    def mark(values: Sequence[float], below: float, **style: Any) -> list[float]:
        shares = ((value - ticks[0]) / (ticks[-1] - ticks[0]) for value in values)
        places = [_SCALE + share * (_SCALE_END - _SCALE) for share in shares]
        axes.add_line(Line2D(places, [top + below] * len(places), **style))
        return places

    places = mark(ticks, 0.185, color=GREY, linewidth=0.6, marker="|", markersize=3)
    for x, tick in zip(places, ticks, strict=True):
        label = with_minus_signs(f"{tick:g}") + f" {one.unit}" * (x is places[-1])
        write(x, top + 0.26, label.strip(), size=5.5, ha="center", color=_QUIET)
        axes.vlines([x] * int(tick == 0), top, top + 0.185, GREY, linewidth=0.6)
    mark(one.printed or (0, ticks[-1]), 0.04, **(_PAPER if one.printed else _ARROW))
    mark(one.other_reading, 0.12, **_OTHER)
    mark(one.interval, 0.12, **_OURS | {"marker": "|"})
    mark([one.ours], 0.12, **_OURS)
