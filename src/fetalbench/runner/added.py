"""The methods of a run that are files: their variants, their trainings and their declarations."""

import zlib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from fetalbench.datasets.women import check_declaration
from fetalbench.errors import InputError
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.parameters import fit_parameters, variants
from fetalbench.methods.added.weights import why_unusable
from fetalbench.methods.lookup import learned
from fetalbench.methods.registry import builtin_methods
from fetalbench.runner.scope import recordings_of
from fetalbench.runner.settings import default_settings
from fetalbench.runner.spec import TrainSpec
from fetalbench.runner.splits import training_sets
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run, Training
from fetalbench.studies.leaderboard import entries
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.leaderboard.settings import Selection
from fetalbench.studies.registry import studies
from fetalbench.support.atomic import clear_scratch, remove
from fetalbench.support.fingerprint import digest, digest_data, digest_sources, module_file
from fetalbench.support.home import METHODS, WEIGHTS


class Added:
    """The user's, and the learned baselines that were asked for. `known` are the data sets."""

    def __init__(self, settings: Settings, users: list[AddedMethod], known: set[str]) -> None:
        self._settings, self._run = settings, settings.of(Run)
        self.own_code = cache(lambda method: (method.files(), method.code_digest()))
        self._sets = cache(lambda task: training_sets(task, settings))
        self._data = cache(self._digest_data)
        self.trainings: dict[str, TrainSpec] = {}  # by the folder of their weights
        self.parameters = {
            self._with_weights(variant, parameters): parameters
            for method in self._checked(users, known)
            for variant, parameters in variants(method, self._given(method)).items()
        }
        self.by_key = {method.key: method for method in self.parameters}

    def declared(self, method: AddedMethod) -> entries.Declared:
        ours = builtin_methods()[method.task, method.name] if method.is_builtin else None
        return entries.Declared(
            method=method.label,
            about=ours.about if ours else "",
            citation=ours.citation if ours else "",
            developed_on=entries.as_lines(method.developed_on),
            needs_thoracic=method.needs_thoracic,
            fewest_leads=method.fewest_leads,
            parameters=self.parameters[method],
            code_digest=self.own_code(method)[1],
            weights_bytes=method.weights_bytes() or None,
        )

    def _given(self, method: AddedMethod) -> dict[str, Any]:
        return self._run.methods.get(method.name, {})

    def _checked(self, users: list[AddedMethod], known: set[str]) -> list[AddedMethod]:
        seen: dict[str, AddedMethod] = {}
        for method in sorted(users, key=lambda method: method.name):
            if other := seen.get(method.name.lower()):
                raise InputError(
                    f"{other.file} and {method.file} both add {method.name}. Rename one."
                )
            seen[method.name.lower()] = method
            for text in method.developed_on:
                check_declaration(text, known, method.file)
        ours = {m.name: m for m in builtin_methods().values() if m.file and m.name not in seen}
        names = [method.name for method in seen.values()]
        for name in (name for name in self._run.methods if name not in (*names, *ours)):
            if not any((METHODS / f"_{name}{suffix}").is_file() for suffix in (".py", ".smk")):
                raise InputError(
                    f"methods.{name} sets parameters, but workflow/methods/ adds no method of that "
                    f"name (it adds: {', '.join(names) or 'none'}). Correct the name, or remove "
                    "the block."
                )
        asked = {*self._settings.of(Training).baselines, *self._settings.of(Selection).methods}
        return [*seen.values(), *(learned(one) for name, one in ours.items() if name in asked)]

    def _with_weights(self, method: AddedMethod, parameters: dict[str, Any]) -> AddedMethod:
        if not method.is_trained:
            return method
        sets, (files, own_code) = self._sets(method.task), self.own_code(method)
        modules = ["fetalbench.runner.examples", *(one.dataset_module for one in sets)]
        reads = [*studies()["leaderboard"].reads, *(b for one in sets for b in one.dataset.reads)]
        spec = TrainSpec(
            values=default_settings(quick=self._run.quick).only(reads),
            code=digest_sources(map(module_file, modules), files),
            data=" ".join(map(self._data, sets)),
            added=method,
            own_code=own_code,
            parameters=fit_parameters(method, parameters),
            eval_sets=sets,
            quick=self._run.quick,
        )
        # Neither holds a fact of its own but paths, and a moved folder is no reason to train again.
        version = digest(spec.model_dump_json(exclude={"added", "eval_sets"}))
        self.trainings[folder := str(WEIGHTS / method.name / version)] = spec
        return replace(method, weights=folder)

    def _digest_data(self, eval_set: EvaluationSet) -> str:
        """The protocol's few files count by their content, and only those that train."""
        if eval_set.is_own:
            return digest(repr(eval_set) + digest_data(recordings_of(eval_set, self._run)))
        also, paths = protocol().data_of(eval_set.shown).also, {s.path for s in eval_set.sources}
        stems = {(path.parent, stem) for path in map(Path, paths) for stem in (path.stem, *also)}
        files = (file for folder, stem in stems for file in folder.glob(f"{stem}.*"))
        sums = sorted((file.name, zlib.crc32(file.read_bytes())) for file in files)
        return digest(repr([eval_set.shown, eval_set.size, sums]))


def clear_unfinished(folders: Iterable[str]) -> None:
    """So that a training that failed, was killed or has lost its files is made again."""
    for folder in map(Path, folders):
        clear_scratch(folder.parent)
        if why_unusable(folder):
            remove(folder)
