"""Labelled recordings, as `fetalbench.load` and a method's `fit` give them: lazily, or as files."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np

from fetalbench.datasets.record import TEST, TRAIN, Record
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scoring import Trial
from fetalbench.methods.added.exchange import save_arrays
from fetalbench.recording import Floats, Ints
from fetalbench.runner import splits
from fetalbench.runner.settings import load_settings
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run, Training
from fetalbench.studies.leaderboard import first_sounds
from fetalbench.studies.leaderboard.leads import together


class Example(dict[str, Any]):
    """What a method would get of one recording, with its labels. What it lacks is None.

    It is a dict of the rest, because PyTorch turns a dict's arrays into tensors, but no None.
    """

    dataset: str
    record: str
    subject: str
    split: str | None
    fs: float
    abdominal: Floats | None
    thoracic: Floats | None
    x: Floats | None
    beats: Ints | None
    truth: Floats | None
    rate_bpm: float | None

    def __missing__(self, name: str) -> None:
        if name not in Example.__annotations__:
            raise KeyError(name)

    def __getattr__(self, name: str) -> Any:
        if name not in Example.__annotations__:
            raise AttributeError(f"An example has {', '.join(Example.__annotations__)}, no {name}")
        return self[name]


class Place(NamedTuple):
    eval_set: EvaluationSet
    number: int
    split: str | None


class Examples(Sequence[Example]):
    """Each is read, or simulated, whenever it is asked for."""

    def __init__(self, places: Iterable[Place], settings: Settings) -> None:
        self.places, self.settings = list(places), settings

    @classmethod
    def of(cls, sets: Iterable[EvaluationSet], split: str, settings: Settings) -> "Examples":
        return cls((Place(one, i, split) for one in sets for i in range(one.size)), settings)

    def __len__(self) -> int:
        return len(self.places)

    def __repr__(self) -> str:
        names = dict.fromkeys(place.eval_set.source_name for place in self.places)
        return f"<{len(self)} examples of {', '.join(names) or 'no data set'}>"

    def __add__(self, other: "Examples") -> "Examples":
        return Examples([*self.places, *other.places], self.settings)

    @overload
    def __getitem__(self, at: int) -> Example: ...
    @overload
    def __getitem__(self, at: slice) -> "Examples": ...
    def __getitem__(self, at: int | slice) -> "Example | Examples":
        if isinstance(at, slice):
            return Examples(self.places[at], self.settings)
        eval_set, number, split = self.places[at]
        try:
            fields = _signals(self.record(at), eval_set, self.settings)
        except InputError as error:
            name = eval_set.sources[number].record if eval_set.sources else f"record {number + 1}"
            raise InputError(f"{name} of {eval_set.source_name} is unusable: {error}") from None
        if eval_set.is_simulated and split == TRAIN:  # other subjects than the test's of that name
            fields |= {name: f"train-{fields[name]}" for name in ("record", "subject")}
        fields = {"dataset": eval_set.source_name, "split": split} | fields
        return Example({name: value for name, value in fields.items() if value is not None})

    def record(self, at: int) -> Record:
        eval_set, number, split = self.places[at]
        seed = {"seed": splits.TRAINING_SEED} if split == TRAIN else {}
        return eval_set.record(number, Settings({**self.settings.values, **seed}))


def _signals(record: Record, eval_set: EvaluationSet, settings: Settings) -> dict[str, Any]:
    """By the leaderboard's own way from a record to a method."""
    source, holds = record.source, eval_set.dataset.holds
    is_sound = holds == "sounds" or source.is_sound
    found = list((first_sounds.trials if is_sound else together)(record, settings))
    if not (trial := next((one for one in found if isinstance(one, Trial)), None)):
        raise InputError("it holds no signal")
    x, truth = trial.noisy, trial.clean
    if holds == "fetal ECG" and truth is not None:
        x, truth = x[:, 0], truth[:, 0]
    return {
        "record": source.record,
        "subject": source.subject,
        "fs": float(trial.fs),
        "abdominal" if x.ndim > 1 else "x": np.array(x),
        "thoracic": trial.thoracic,
        "beats": trial.beats if source.has_fetus else np.empty(0, np.int64),
        "truth": truth,
        "rate_bpm": source.reference_fhr,
    }


def load(dataset: str, split: str | None = None, data: str | Path | None = None) -> Examples:
    """A data set's recordings with their labels. Each is read only when it is asked for.

    Args:
        dataset: A public data set such as "cinc2013", a simulated one such as "hard", or one of
            `own_data` in the current folder's config.yaml.
        split: "train" or "test" for that part of the protocol; by default every record.
        data: The folder with the public data sets; by default the one that `run` uses.

    Returns:
        A sequence of examples, which PyTorch takes as a data set. Slice it, or join two with +.
        Each has `dataset`, `record`, `subject`, `split` and `fs` in Hz. Raw ECG has `abdominal`
        and `thoracic` as (samples, leads) in µV, and the others have one channel `x`. `beats`
        are the fetal sample numbers from 0, and are empty where there is no fetus. `truth` is the
        fetal signal alone, and `rate_bpm` a monitor's mean rate. What is not known is None.

    Raises:
        InputError: If the data set is unknown or absent, or has no such split.
    """
    if split is not None:
        require_choice("split", split, (TRAIN, TEST))
    given = load_settings(Path(), {} if data is None else {"data": str(Path(data).expanduser())})
    settings, count = splits.as_protocol(given), given.of(Training).simulated
    if not (whole := splits.named_set(dataset, settings)).size:
        raise InputError(
            f"{given.of(Run).data} lacks the recordings of {dataset}. Pass data=DIR, or run: "
            f"fetalbench download {whole.dataset.folder or whole.source_name}"
        )
    if whole.is_simulated:
        parts = {s: splits.part_of(whole, s, count) for s in ([split] if split else [TRAIN, TEST])}
        places = [Place(one, i, s) for s, one in parts.items() for i in range(one.size)]
    else:
        part = splits.part_of(whole, split, count)
        places = [Place(part, i, splits.split_of(part, s)) for i, s in enumerate(part.sources)]
    if split and not places:
        raise InputError(f"No record of {dataset} here has the split {split!r}. Leave out split.")
    return Examples(places, settings)


def file_stem(record: str) -> str:
    return re.sub(r"[^\w-]+", "_", record)


def write_example(example: Example, path: Path) -> None:
    """As .npz; or as .mat, where beats count from 1 and a missing chest lead is an empty one."""
    content = dict(example)
    if path.suffix == ".mat":
        if example.abdominal is not None:
            content.setdefault("thoracic", example.abdominal[:, :0])
        if (beats := example.beats) is not None:
            content |= {"beats": beats + 1.0, "time_s": beats / example.fs}
    save_arrays(path, content)
