"""What the server imports for a job. What it misses, the job imports for itself."""

from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from fetalbench.runner.order import ScoreOrder, StudyOrder
from fetalbench.studies.registry import module_of

_PARTS = {"test": ("study", "analysis"), "plot": ("study", "section")}
# These are slow to import, so the code that needs them does so at the last moment.
_LATE = {
    "test": ("pingouin", "statsmodels.stats.diagnostic"),
    "extract": ("fetalbench.methods.builtin.baselines.run",),
    "detect": ("fetalbench.methods.builtin.baselines.run",),
}


def load_for(script: str, order_file: str) -> None:
    """A fault is left to the job, which meets it too and has a log for it."""
    with suppress(Exception):
        if (job := Path(script).stem) == "score":
            order = ScoreOrder.read(order_file)
            feeds, modules = [order.feed], [order.family, *_LATE.get(order.feed.task, ())]
        else:
            whole = StudyOrder.read(order_file)
            feeds, modules = whole.feeds, [module_of(whole.study, part) for part in _PARTS[job]]
        modules += [name for feed in feeds for name in (feed.dataset_module, feed.scoring_module)]
        for module in filter(
            None, [*modules, f"fetalbench.runner.jobs.{job}", *_LATE.get(job, ())]
        ):
            import_module(module)
        if job == "plot":
            _draw_something()


def load_for_scoring() -> None:
    """A run begins with scores, so this can be done while Snakemake plans."""
    with suppress(Exception):
        import numpy as np

        import_module("fetalbench.runner.jobs.score")
        import_module("fetalbench.runner.process")
        # Numba sets itself up at the first call of any kernel.
        import_module("fetalbench.dsp.filters").highpass(np.zeros(2), 4.0, 1.0)


@cache
def _draw_something() -> None:
    """Matplotlib imports its writers at the first figure."""
    import_module("fetalbench.report.style").use_style()
    for module in ("matplotlib.backends.backend_pdf", "fontTools.subset", "PIL.PngImagePlugin"):
        import_module(module)
