"""The `fetalbench` command. Commands import their heavy packages only when they run."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Any

import typer

from fetalbench.errors import InputError, InputWarning, reason_of
from fetalbench.support.processes import stop_on_signals

# Each name is a module of this package with a function `command`.
COMMANDS = (
    "run",
    "reproduce",
    "methods",
    "new-method",
    "export-task",
    "score",
    "download",
    "simulate",
    "info",
    "denoise",
    "ecg",
    "pcg",
    "compress",
    "decompress",
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Benchmark and clean fetal ECG and heart sounds. For research; not a medical device.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for name in COMMANDS:
        module = import_module(f"fetalbench.cli.{name.replace('-', '_')}")
        app.command(name)(module.command)
    return app


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    label = "Note" if issubclass(category, InputWarning) else "Warning"
    print(f"{label}: {message}", file=sys.stderr)


def main() -> None:
    warnings.showwarning = _show_warning
    atexit.register(gc.freeze)  # a last search for garbage would take up to half a second
    stop_on_signals()
    try:
        build_app()(prog_name="fetalbench")
    except (InputError, OSError) as error:
        print(f"Error: {reason_of(error)}", file=sys.stderr)
        sys.exit(2)
