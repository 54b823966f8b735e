"""An added method as the commands run it: on the terms that the studies give it."""

import atexit
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.parameters import digest_named, variants
from fetalbench.methods.added.rule import run_rule
from fetalbench.methods.added.weights import FILES, last_trained
from fetalbench.methods.added.worker import Worker
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.methods.method import Batched, Method, Observation, Runner
from fetalbench.methods.tasks import ADDABLE, DETECT_SOUNDS, FPCG
from fetalbench.settings.shared import Run
from fetalbench.settings.validation import spelling, validated
from fetalbench.settings.yaml_file import read_yaml
from fetalbench.support.fingerprint import digest, digest_data

_last: dict[str, Worker] = {}
atexit.register(_last.clear)


def settings_in(workdir: Path) -> Run:
    """What config.yaml in `workdir` sets for added methods."""
    path = workdir / "config.yaml"
    content = read_yaml(path) if path.is_file() else {}
    wanted = ("methods", "time_limit_s")
    block = {key: value for key, value in content.items() if spelling(key) in wanted and value}
    return validated(Run, block, str(path))


def variants_in(added: AddedMethod, workdir: Path) -> dict[AddedMethod, dict[str, Any]]:
    return variants(added, settings_in(workdir).methods.get(added.name, {}))


def _digest(added: AddedMethod, parameters: dict[str, Any], workdir: Path) -> str:
    weights = digest_data(Path(added.weights, FILES).rglob("*") if added.weights else ())
    return digest(
        repr([added.code_digest(), parameters, digest_named(parameters, workdir), weights])
    )


def runner_of(added: AddedMethod, parameters: dict[str, Any], workdir: Path) -> Runner:
    limit_s = settings_in(workdir).time_limit_s
    if added.is_trained and not added.weights:
        added = replace(added, weights=str(last_trained(added, parameters, workdir)))
    if added.is_rule:
        return partial(run_rule, added, parameters, limit_s, workdir)
    # A program may call a method in a loop, so its process is kept until any of these changes.
    key = (added, _digest(added, parameters, workdir), limit_s, workdir.absolute())
    if (whose := repr([*key, os.getpid(), os.environ, sys.path])) not in _last:
        _last.clear()
        _last[whose] = Worker(added, parameters, limit_s, workdir)
    worker = _last[whose]

    def call(seen: Observation) -> Any:
        answer, changed = worker.ask(seen)
        vars(seen).update(vars(changed or seen))  # for `methods --check` to see
        return answer.output

    return lambda seen: [partial(call, one) for one in seen]


def standalone(added: AddedMethod, workdir: Path) -> Method:
    parameters, *others = variants_in(added, workdir).values()
    if others:
        raise InputError(
            f"methods.{added.name} in {workdir / 'config.yaml'} lists several values to compare. "
            "Keep one of them for this command."
        )
    if added.is_trained:
        added = replace(added, weights=str(last_trained(added, parameters, workdir)))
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

    return replace(added.method(Batched(run_each)), digest=_digest(added, parameters, workdir))
