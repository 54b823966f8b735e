"""What the library raises and warns when its input is at fault."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """A user's mistake. The message names the file or setting, and the remedy."""


class InputWarning(UserWarning):
    """The input was usable, but only after a repair that the user should know of."""


def warn(message: str) -> None:
    """Issue an InputWarning that points at the caller's own line."""
    package = str(Path(__file__).parent)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def require_choice(setting: str, value: object, choices: Iterable[object]) -> None:
    """None passes only where it is among the `choices`."""
    if value not in choices:
        listed = ", ".join(str(choice) for choice in choices if choice is not None)
        raise InputError(f"{setting} cannot be {value!r}. Use one of {listed}.")


def reason_of(error: BaseException) -> str:
    """Our own errors explain themselves; any other needs its type."""
    if isinstance(error, OSError) and error.filename:
        remedy = "Check the path, its permissions and the free space."
        return f"{error.filename}: {error.strerror}. {remedy}"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


@contextmanager
def about(file: Path) -> Iterator[None]:
    """Name the file in errors from code that sees only its samples."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(file) in str(error) else f"{file}: {error}") from None
    except MemoryError:
        raise InputError(f"{file}: out of memory. Split it, or choose fewer leads.") from None
