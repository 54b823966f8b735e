"""Printing: labelled lines, text from files, and progress with or without a terminal."""

import sys
from typing import Any, Self


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would act on."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def print_lines(lines: dict[str, str]) -> None:
    for label, text in lines.items():
        print(printable(f"{label + ':':<20} {text}"))


class Progress:
    """One bar with the stage and the time left. Where there is no terminal, plain lines."""

    def __init__(self, most_lines: int = 0) -> None:
        self._most_lines = most_lines  # of the plain ones; by default, every change gets one
        self._bar: Any = None
        self._last: object = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich import console, progress, table

            stage = table.Column(ratio=3, no_wrap=True, overflow="ellipsis")
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False, table_column=stage),
                progress.BarColumn(None, table_column=table.Column(ratio=2)),
                progress.TextColumn("{task.fields[count]}"),
                progress.TimeRemainingColumn(compact=True),
                "left",
                console=console.Console(stderr=True),
                speed_estimate_period=86_400,
                transient=True,
                expand=True,
            )
            self._task = self._bar.add_task("Starting", total=None, count="")
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, done: int, total: int, stage: str) -> None:
        if self._bar:
            count = f"{done}/{total}"
            self._bar.update(
                self._task, completed=done, total=total, description=stage, count=count
            )
            return
        line = f"[{done}/{total}] {stage}"
        step = self._most_lines * done // max(total, 1) if self._most_lines else line
        if step != self._last:
            self._last = step
            self.say(line)

    def say(self, text: str) -> None:
        if self._bar:
            self._bar.console.out(text, highlight=False)
        else:
            print(text, file=sys.stderr, flush=True)
