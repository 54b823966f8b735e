"""Figures in one style, which are drawn only if their data changed, and then side by side."""

import hashlib
import json
import multiprocessing
import os
import shutil
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.scores import Scores
from fetalbench.support.atomic import whole_file

Arguments = ParamSpec("Arguments")
FORMATS = ("png", "pdf")

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")


@dataclass(frozen=True)
class Drawing:
    """A figure that is not made yet."""

    make: Callable[[], Figure]
    source: Any  # all that it shows


def drawing(function: Callable[Arguments, Figure]) -> Callable[Arguments, Drawing]:
    """Puts off a function whose figure depends on its arguments alone."""

    @wraps(function)
    def later(*given: Arguments.args, **named: Arguments.kwargs) -> Drawing:
        name = f"{function.__module__}.{function.__name__}"
        return Drawing(partial(function, *given, **named), (name, given, named))

    return later


def fingerprint(value: Any) -> str:
    """Of plain data. Another kind of object must say what it is `drawn_from`."""
    content: Any
    if value is None or isinstance(value, str | int | float | np.generic):
        return repr(value)
    if hasattr(value, "drawn_from"):
        content = fingerprint(value.drawn_from)
    elif isinstance(value, Scores):
        content = fingerprint([value.table, value.controls, value.added])
    elif isinstance(value, pd.DataFrame):
        hashes = pd.util.hash_pandas_object(value, index=False).to_numpy()
        content = fingerprint([list(value.columns), hashes])
    elif isinstance(value, pd.Series):
        content = fingerprint([list(value.index), value.to_numpy()])
    elif isinstance(value, np.ndarray):
        raw = value.tolist() if value.dtype == object else hashlib.sha256(value.tobytes()).digest()
        content = (value.shape, value.dtype, raw)
    elif isinstance(value, Mapping):
        content = fingerprint(list(value.items()))
    elif isinstance(value, list | tuple):
        content = [fingerprint(part) for part in value]
    elif is_dataclass(value):
        content = [fingerprint(getattr(value, field.name)) for field in fields(value)]
    else:
        raise TypeError(f"A drawing cannot tell when a {type(value).__name__} has changed.")
    return hashlib.sha256(repr(content).encode()).hexdigest()[:24]


class Store:
    """What a study's last plot job made, named by its data and by the `code` that made it."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code
        self._used: set[str] = set()

    def _path(self, source: Any) -> Path:
        self._used.add(key := fingerprint([self._code, source]))
        return self._folder / key

    def kept(self, source: Any, make: Callable[[], Any]) -> Any:
        """What `make` gives, as JSON holds it. It is called only for a new `source`."""
        with suppress(OSError, ValueError):
            return json.loads((path := self._path(source).with_suffix(".json")).read_bytes())
        with whole_file(path) as scratch:
            scratch.write_text(text := json.dumps(make()), encoding="utf-8")
        return json.loads(text)

    def draw(self, drawings: Mapping[Path, Drawing], cores: int) -> None:
        """Write each in both formats, and then forget whatever this job has not asked for."""
        places = {stem: self._path(one.source) for stem, one in drawings.items()}
        _waiting.update(
            (place, drawings[stem])
            for stem, place in places.items()
            if not all(_is_whole(place.with_suffix(f".{kind}")) for kind in FORMATS)
        )
        print(f"Drawing {len(_waiting)} of {len(drawings)} figures", flush=True)
        if _waiting:
            use_style()  # once, before any fork
        # On macOS, the system's libraries are not safe in a fork.
        if (workers := min(cores, len(_waiting))) > 1 and sys.platform == "linux":
            fork = multiprocessing.get_context("fork")
            with ProcessPoolExecutor(workers, fork, _end_with_parent) as pool:
                list(pool.map(_draw, _waiting))
        else:
            list(map(_draw, _waiting))
        _waiting.clear()
        for stem, place in places.items():
            for kind in FORMATS:
                shutil.copyfile(f"{place}.{kind}", f"{stem}.{kind}")
        for path in self._folder.glob("*"):
            if path.stem not in self._used:
                path.unlink()


_waiting: dict[Path, Drawing] = {}  # forked workers inherit these, so none is pickled


def _is_whole(figure: Path) -> bool:
    return figure.is_file() and any(end in figure.read_bytes()[-16:] for end in (b"IEND", b"%%EOF"))


def _end_with_parent() -> None:
    """A pool's worker would wait for ever once its job is killed."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _draw(stem: Path) -> None:
    save(_waiting[stem].make(), stem)


def save(figure: Figure, stem: Path) -> None:
    """As PNG and PDF, from one layout."""
    figure.set_dpi(160)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # with any engine, even "none", each format is drawn twice
    with whole_file(f"{stem}.png") as scratch:
        figure.savefig(scratch, dpi=160)
    with whole_file(f"{stem}.pdf") as scratch:
        figure.savefig(scratch, metadata={"CreationDate": None})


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
