"""How a job gets its arguments, and how it ends: with a plain message, or with its cost."""

import gc
import resource
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from inspect import signature
from types import ModuleType
from typing import Any

from fetalbench.errors import InputError, reason_of
from fetalbench.support.cores import use_cores
from fetalbench.support.processes import stop_on_signals


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with the message and status 2, where Snakemake or Python would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {reason_of(error)}", file=sys.stderr)
        sys.exit(2)


def run_job(job: Callable[..., None]) -> None:
    """Call `job` with the spec's file, and with a flag of the command line for each other argument.

    The log ends with the job's cost, by which to size a cluster's requests.
    """
    parser = ArgumentParser(description=job.__doc__)
    for position, (name, parameter) in enumerate(signature(job).parameters.items()):
        kind = parameter.annotation
        takes: Any = {"nargs": "*", "default": []} if kind == Sequence[str] else {"type": kind}
        parser.add_argument(f"--{name}" if position else name, **takes)
    use_cores(1)
    stop_on_signals()
    # A process that an added method spawns would run our script again, were that the main module.
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        with plain_errors():
            job(**vars(parser.parse_args()))
    except KeyboardInterrupt:
        sys.exit("The job was stopped.")
    gc.freeze()  # so that Python ends without a last search for garbage
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Used {usage.ru_utime + usage.ru_stime:.1f} s of processor time and {megabytes:.0f} MB")
