"""How a process of the workflow ends: with a plain message, or with its cost."""

import gc
import resource
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from fetalbench.errors import InputError
from fetalbench.support.cores import use_cores


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with the message and status 2, where Snakemake or Python would print a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


@contextmanager
def job() -> Iterator[None]:
    """Wraps a job's script. Its log ends with its cost, by which to size a cluster's requests."""
    use_cores(1)
    with plain_errors():
        yield
    gc.freeze()  # so that Python ends without a last search for garbage
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Used {usage.ru_utime + usage.ru_stime:.1f} s of processor time and {megabytes:.0f} MB")
