"""An added method as the commands run it: on the terms that the studies give it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.function import load_function
from fetalbench.methods.added.parameters import variants
from fetalbench.methods.added.rule import run_rule
from fetalbench.methods.added.weights import files_of, last_trained
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.methods.method import Batched, Method, Observation, Runner
from fetalbench.methods.tasks import ADDABLE, DETECT_SOUNDS, FPCG
from fetalbench.settings.shared import Run
from fetalbench.settings.validation import spelling, validated
from fetalbench.settings.yaml_file import read_yaml


def settings_in(workdir: Path) -> Run:
    """What config.yaml in `workdir` sets for added methods."""
    path = workdir / "config.yaml"
    content = read_yaml(path) if path.is_file() else {}
    wanted = ("methods", "time_limit_s")
    block = {key: value for key, value in content.items() if spelling(key) in wanted and value}
    return validated(Run, block, str(path))


def variants_in(added: AddedMethod, workdir: Path) -> dict[AddedMethod, dict[str, Any]]:
    return variants(added, settings_in(workdir).methods.get(added.name, {}))


def runner_of(added: AddedMethod, parameters: dict[str, Any], workdir: Path) -> Runner:
    run, task = settings_in(workdir), ADDABLE[added.task]
    if added.is_trained:
        added = replace(added, weights=str(last_trained(added, parameters, workdir)))
    if added.is_rule:
        return partial(run_rule, added, parameters, run.time_limit_s, workdir)
    function = load_function(added.file, parameters, task, files_of(added))
    return lambda seen: [partial(function, one.x, one.fs, task.third_of(one)) for one in seen]


def standalone(added: AddedMethod, workdir: Path) -> Method:
    parameters, *others = variants_in(added, workdir).values()
    if others:
        raise InputError(
            f"methods.{added.name} in {workdir / 'config.yaml'} lists several values to compare. "
            "Keep one of them for this command."
        )
    runner, task = runner_of(added, parameters, workdir), ADDABLE[added.task]
    is_sound = task in (FPCG, DETECT_SOUNDS)

    def run_each(leads: Sequence[Observation]) -> list[Any]:
        # In the studies a sound peaks at 100, and comes without its beats.
        gains = [normalising_gain(lead.x) if is_sound else 1.0 for lead in leads]
        seen = [
            replace(lead, x=gain * lead.x, beats=None if is_sound else lead.beats)
            for gain, lead in zip(gains, leads, strict=True)
        ]
        try:
            outputs = [task.checked(call(), leads[0].x) for call in runner(seen)]
        except InputError as error:
            raise InputError(f"Method {added.name} failed: {error}") from error
        return outputs if task.gives_beats else [y / g for y, g in zip(outputs, gains, strict=True)]

    return added.method(Batched(run_each))
