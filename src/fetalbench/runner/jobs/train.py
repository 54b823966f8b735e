"""The jobs that gather a trained method's examples, and call the `fit` of a Python function."""

import sys
import traceback
from pathlib import Path

from fetalbench.datasets.digest import digest_of
from fetalbench.datasets.record import TEST, TRAIN
from fetalbench.errors import InputError, reason_of
from fetalbench.methods.added.function import call_fit
from fetalbench.methods.added.weights import Trained
from fetalbench.runner.examples import Examples, file_stem, write_example
from fetalbench.runner.spec import TrainSpec
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.support.atomic import whole_file

_SPEC = "spec.json"


def gather_examples(spec_file: str, examples: str) -> None:
    """A function's examples are only listed. A rule's are written, and named in files.txt."""
    spec = TrainSpec.read(spec_file)
    added, found = spec.added, Examples.of(spec.eval_sets, TRAIN, spec.settings)
    record = Trained(
        method=added.name,
        task=added.task,
        code_digest=spec.own_code,
        parameters=spec.parameters,
        quick=spec.quick,
        trained_on={one.shown: one.size for one in spec.eval_sets if one.size},
    )
    with whole_file(examples) as folder:
        folder.mkdir()
        try:
            _refuse_test_records(found)
            if added.is_rule:
                _write(found, folder, added.format)
            else:
                (folder / _SPEC).write_bytes(Path(spec_file).read_bytes())
        except InputError as error:  # it fails this training, and not the run
            record.error = str(error)
        record.write(folder)


def _refuse_test_records(examples: Examples) -> None:
    """A sample sheet may list a copy of one."""
    tested = {
        pinned.digest: f"{record} of {name}"
        for name, data in protocol().datasets.items()
        for record, pinned in data.part(TEST).items()
    }
    for at, (eval_set, number, _) in enumerate(examples.places):
        if eval_set.is_own and (same := tested.get(digest_of(examples.record(at)))):
            raise InputError(
                f"{eval_set.sources[number].record} of {eval_set.shown} is the protocol's test "
                f"record {same}. Take it out of the split train."
            )


def _write(examples: Examples, folder: Path, format: str) -> None:
    names = []
    for number, example in enumerate(examples, start=1):  # two names may have one stem
        names.append(f"{example.dataset}/{number}_{file_stem(example.record)}.{format}")
        write_example(example, folder / names[-1])
    (folder / "files.txt").write_text("".join(f"{name}\n" for name in names), encoding="utf-8")


def fit_function(examples: str, weights: str) -> None:
    """Its last line on stderr becomes the reason for a failure."""
    spec = TrainSpec.read(Path(examples, _SPEC))
    found = Examples.of(spec.eval_sets, TRAIN, spec.settings)
    try:
        call_fit(spec.added.file, found, Path(weights).resolve(), spec.parameters)
    except InputError as error:
        traceback.print_exception(error.__cause__ or error, file=sys.stdout)
        sys.exit(reason_of(error))
