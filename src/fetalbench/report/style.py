"""The look of every figure. A job whose figures are all kept never loads it."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import matplotlib as mpl

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")


@cache
def use_style() -> None:
    import seaborn as sns

    sns.set_theme(
        context="paper",
        style="ticks",
        palette=list(PALETTE),
        font="DejaVu Sans",  # it ships with Matplotlib, so figures look the same everywhere
        rc={
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titley": 1.0,  # or else each drawing measures the axes again to place it
            "figure.autolayout": False,
            "figure.constrained_layout.use": False,
            "grid.color": "#E6E6E6",
            "legend.frameon": False,
            "pdf.fonttype": 42,
            "text.parse_math": False,  # a name with dollar signs stays text
        }
        | dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 8.5)
        | dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 7.5),
    )
    mpl.use("agg")
    _lighten_font()


def _lighten_font() -> None:
    """Each PDF would parse the font's tables of ligatures, which takes a third of its time."""
    from fontTools.ttLib import TTFont
    from matplotlib.font_manager import fontManager

    folder = tempfile.mkdtemp(prefix="fetalbench-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with TTFont(
        Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), recalcTimestamp=False
    ) as font:
        for table in {"GSUB", "GPOS", "GDEF", "MATH"} & set(font.keys()):
            del font[table]
        font.save(path := Path(folder, "DejaVuSans.ttf"))
    known = len(fontManager.ttflist)
    fontManager.addfont(path)
    fontManager.ttflist = fontManager.ttflist[known:] + fontManager.ttflist[:known]  # first wins
