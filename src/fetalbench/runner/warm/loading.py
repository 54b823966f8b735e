"""What the server imports for a job. What it misses, the job imports for itself."""

import json
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from fetalbench.studies.registry import module_of

_PARTS = {"test": ("study", "analysis"), "plot": ("study", "section")}
_LIBRARIES = {"test": ("pingouin", "statsmodels.stats.diagnostic")}


def load_for(script: str, order_file: str) -> None:
    """A fault is left to the job, which meets it too and has a log for it."""
    with suppress(Exception):
        job, order = Path(script).stem, json.loads(Path(order_file).read_bytes())
        modules = [module_of(order["study"], part) for part in _PARTS.get(job, ())]
        if feed := order.get("feed"):
            modules += [feed["dataset_module"], feed["scoring_module"], order["family"]]
        for module in filter(None, [*modules, *_LIBRARIES.get(job, ())]):
            import_module(module)
        if job in _PARTS:
            import_module(f"fetalbench.runner.jobs.{job}")
        if job == "plot":
            _draw_something()


def load_for_scoring() -> None:
    """A run begins with scores, so this can be done while Snakemake plans."""
    with suppress(Exception):
        import numpy as np

        import_module("fetalbench.runner.jobs.score")
        # Numba sets itself up at the first call of any kernel.
        import_module("fetalbench.dsp.filters").highpass(np.zeros(2), 4.0, 1.0)


@cache
def _draw_something() -> None:
    """Matplotlib imports its writers at the first figure."""
    import_module("fetalbench.report.style").use_style()
    for module in ("matplotlib.backends.backend_pdf", "fontTools.subset", "PIL.PngImagePlugin"):
        import_module(module)
