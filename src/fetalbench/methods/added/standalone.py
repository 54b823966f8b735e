"""An added method as the commands run it: on the terms that the studies give it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.function import load_function
from fetalbench.methods.added.rule import run_rule
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.methods.method import Batched, Method, Observation
from fetalbench.methods.tasks import ADDABLE, FPCG, checked_signal
from fetalbench.settings.shared import Run
from fetalbench.settings.validation import spelling, validated
from fetalbench.settings.yaml_file import read_yaml


def parameters_of(name: str, workdir: Path) -> dict[str, Any]:
    """What config.yaml in `workdir` sets under `methods:` for this one."""
    path = workdir / "config.yaml"
    content = read_yaml(path) if path.is_file() else {}
    block = {key: value for key, value in content.items() if spelling(key) == "methods" and value}
    return validated(Run, block, str(path)).methods.get(name, {})


def standalone(added: AddedMethod, workdir: Path) -> Method:
    parameters, task = parameters_of(added.name, workdir), ADDABLE[added.task]
    function = None if added.is_rule else load_function(added.file, parameters)

    def run_each(leads: Sequence[Observation]) -> list[Any]:
        # In the studies a sound peaks at 100, and comes without its beats.
        gains = [normalising_gain(lead.x) if task is FPCG else 1.0 for lead in leads]
        seen = [
            Observation(gain * lead.x, lead.fs, None if task is FPCG else lead.beats)
            for gain, lead in zip(gains, leads, strict=True)
        ]
        try:
            outputs = (
                [function(lead.x, lead.fs, lead.beats) for lead in seen]
                if function
                else run_rule(added, parameters, workdir, seen)
            )
            signals = map(partial(checked_signal, x=leads[0].x), outputs)
            return [signal / gain for signal, gain in zip(signals, gains, strict=True)]
        except InputError as error:
            raise InputError(f"Method {added.name} failed: {error}") from error

    return Method(added.name, task, f"added in {added.file}", Batched(run_each))
