"""Entries: one method's scores on one task of the protocol, record by record, as a JSON file.

An entry may come from anyone. It is only ever read as data, and checked against the protocol.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from fetalbench.errors import InputError
from fetalbench.evaluate.columns import NOT_APPLICABLE, PACE
from fetalbench.evaluate.scoring import BLIND
from fetalbench.io.text.decoding import read_text
from fetalbench.studies.leaderboard.protocol import protocol, some
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest
from fetalbench.support.home import ENTRIES, HOME

if TYPE_CHECKING:
    from fetalbench.evaluate.scores import Scores

RUN, PUBLISHED, SUBMITTED, REPORTED = "run", "published", "submitted", "reported"
BEST_LEAD = "best_lead_f1"  # it follows from the leads' scores, so no entry holds it
SHARES = {  # from 0 to 1
    *("f1", "tpr", "precision", "lead_f1", "f1_30ms", BEST_LEAD, "within_5_bpm"),
    *("coverage", "fetus_reported", "answered", "qt_measured"),
}

Line = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)] | None


def one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())[:1000]


def as_lines(texts: Iterable[str]) -> list[str]:
    """Without those that say nothing."""
    return [line for line in map(one_line, texts) if line.strip(", ")]


class _Checked(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class SetScores(_Checked):
    """On the test part of one data set. A method that lacks leads there has no records."""

    fault: Line = ""  # why these scores are not the protocol's
    lacks: Line = ""
    seconds_per_minute: Amount = None
    metrics: list[str] = []
    records: dict[str, list[float | None]] = {}
    failures: dict[str, Line] = {}


class Declared(_Checked):
    """What is known of a method beside its scores."""

    method: Annotated[Line, Field(min_length=1, max_length=120)]
    source: Literal["run", "published", "submitted", "reported"] = "run"
    about: Line = ""
    citation: Line = ""
    control: bool = False
    developed_on: Annotated[list[Line], AfterValidator(as_lines)] = []
    needs_thoracic: bool = False
    fewest_leads: int = 1
    parameters: dict[str, Any] = {}
    code_digest: Line = ""
    trained_on: dict[Line, Annotated[int, Field(ge=0)]] = {}  # records that its `fit` was given
    weights_bytes: Amount = None
    training_seconds: Amount = None


class Entry(Declared):
    format: Literal[1] = 1
    protocol: int
    protocol_digest: str
    task: str
    versions: dict[Line, Line] = {}
    datasets: dict[str, SetScores]

    def is_of(self, task: str, method: str) -> bool:
        return (self.task, self.method.lower()) == (task, method.lower())

    def is_from(self, method: Declared) -> bool:
        """Whether its scores may stand beside those that this method gets now."""
        facts = ("method", "code_digest", "parameters", "developed_on")
        return all(getattr(self, fact) == getattr(method, fact) for fact in facts)

    def declared(self) -> Declared:
        return Declared(**{name: getattr(self, name) for name in Declared.model_fields})

    def rows(self, name: str, dataset: str) -> Iterator[tuple[Any, ...]]:
        """Its scores on the set `name`, as the rows that a run gives under `dataset`."""
        scores, signals = self.datasets[name], protocol().signals(self.task, name)
        metrics, records, failures = scores.metrics, scores.records, scores.failures
        if scores.lacks:
            metrics = protocol().tasks[self.task].test[name].metrics[:1]
            records = {signal: [None] for signal in signals}
            failures = dict.fromkeys(signals, f"{NOT_APPLICABLE}: it needs {scores.lacks}")
        start, pinned = (dataset, 0), protocol().data_of(name).records
        if scores.seconds_per_minute is not None:
            yield *start, "", "", BLIND, self.method, PACE, scores.seconds_per_minute, "", ""
        for signal, values in records.items():
            place, failure = (
                (*start, signal, pinned[signals[signal]].subject, BLIND),
                failures.get(signal, ""),
            )
            for metric, value in zip(metrics, values, strict=True):
                is_known = value is not None and not failure
                yield *place, self.method, metric, value if is_known else math.nan, "", failure


def rounded(value: float) -> float:
    """As an entry keeps a score. Runs round alike, so that equal methods share a rank."""
    return float(f"{value:.9g}")


def set_scores(scores: "Scores", task: str, name: str, fault: str) -> dict[str, SetScores]:
    """Of each method that has any on the test signals."""
    signals, table, found = protocol().signals(task, name), scores.table, {}
    wanted = [metric for metric in protocol().tasks[task].test[name].metrics if metric != BEST_LEAD]
    table = table[
        table["record"].isin(signals) & table["metric"].isin(wanted) & (table["track"] == BLIND)
    ]
    timings = scores.timings[
        (scores.timings["metric"] == PACE) & (scores.timings["track"] == BLIND)
    ]
    paces = timings.dropna().groupby("method")["value"].median()
    for method, rows in table.groupby("method", sort=False):
        records, metrics, numbers, notes = (
            rows[c].tolist() for c in ("record", "metric", "value", "note")
        )
        failures = {
            record: one_line(note) for record, note in zip(records, notes, strict=True) if note
        }
        if lacking := [note for note in failures.values() if note.startswith(NOT_APPLICABLE)]:
            found[str(method)] = SetScores(lacks=lacking[0].partition("it needs ")[2])
            continue
        values = dict(zip(zip(records, metrics, strict=True), numbers, strict=True))
        found[str(method)] = SetScores(
            fault=fault,
            seconds_per_minute=float(f"{paces[method]:.3g}") if method in paces else None,
            metrics=wanted,
            records={
                signal: [rounded(values.get((signal, metric), math.nan)) for metric in wanted]
                for signal in dict.fromkeys(records)
            },
            failures=failures,
        )
    return found


def slug(name: str) -> str:
    """For a file's name. Two names never share one."""
    plain = re.sub(r"[^\w+-]+", "_", name, flags=re.ASCII).strip("_-")[:60]
    return plain if plain == name else f"{plain or 'method'}_{digest(name)[:6]}"


def write_entry(
    folder: Path,
    declared: Declared,
    task: str,
    datasets: Mapping[str, SetScores],
    versions: Mapping[str, str],
) -> Path:
    """With a line for each record, so that a reader, or a diff, can follow it."""

    def number(value: float | None) -> str:
        """JSON has no NaN and no infinity."""
        if value is None or math.isnan(value):
            return "null"
        return f'"{value}"' if math.isinf(value) else f"{value:.9g}"

    def members(content: Mapping[str, Any], depth: int, last: str, inner: Iterable[str]) -> str:
        pad = "\n" + " " * depth
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        lines.append(f'"{last}": {{{pad} ' + f",{pad} ".join(inner) + f"{pad}}}")
        return "{" + pad + f",{pad}".join(lines) + pad[:-1] + "}"

    def one_set(name: str) -> str:
        scores = datasets[name]
        records = (f'"{r}": [{", ".join(map(number, v))}]' for r, v in scores.records.items())
        stated = scores.model_dump(exclude={"records"}, exclude_defaults=True)
        # An author who ran elsewhere fills this in.
        stated = {"seconds_per_minute": None} | stated if declared.source == SUBMITTED else stated
        text = members(stated, 3, "records", records) if scores.records else json.dumps(stated)
        return f'"{name}": {text}'

    head = {"format": 1, "protocol": protocol().number, "protocol_digest": protocol().digest}
    head |= {"task": task, **declared.model_dump(mode="json"), "versions": dict(versions)}
    names = (name for name in protocol().tasks[task].test if name in datasets)
    with whole_file(path := folder / f"{slug(declared.method)}.{task}.json") as scratch:
        text = members(head, 1, "datasets", map(one_set, names))
        scratch.write_text(text + "\n", encoding="utf-8")
    return path


def entry_files(folder: Path) -> list[Path]:
    """A leading underscore switches an entry off."""
    files = (path for path in folder.glob("[!_.]*") if path.is_file() and path.suffix != ".md")
    return sorted(path for path in files if not path.name.endswith("~"))


def shipped_files() -> list[Path]:
    return [file for kind in (PUBLISHED, REPORTED) for file in entry_files(HOME / ENTRIES / kind)]


def shipped_entries(task: str) -> list[Entry]:
    files = (file for file in shipped_files() if file.name.endswith(f".{task}.json"))
    return [read_entry(file, file.parent.name) for file in files]


def users_entries(files: Iterable[Path]) -> dict[Path, Entry]:
    """Whatever they say of themselves, they rest on trust."""
    entries = {file: read_entry(file, SUBMITTED) for file in files}
    seen: dict[tuple[str, str], Path] = {}
    for file, entry in entries.items():
        if (other := seen.setdefault((entry.task, entry.method.lower()), file)) != file:
            raise InputError(f"{other} and {file} both enter {entry.method}. Remove one.")
    return entries


def read_entry(path: Path, source: str) -> Entry:
    try:
        content = json.loads(read_text(path), object_pairs_hook=_each_key_once)
        _check_protocol(content)
        entry = Entry.model_validate(content)
        _check_scores(entry)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        reason = str(error)
        if isinstance(error, ValidationError):
            reason = f"{'.'.join(map(str, error.errors()[0]['loc']))}: {error.errors()[0]['msg']}"
        raise InputError(
            f"{path} is no usable entry ({one_line(reason)[:300]}). Make it again with "
            f"`fetalbench score` or a run, or rename it _{path.name} to switch it off."
        ) from None
    return entry.model_copy(update={"source": REPORTED if entry.source == REPORTED else source})


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"{next(k for k in keys if keys.count(k) > 1)!r} is given twice")
    return content


def _check_protocol(content: Any) -> None:
    """Before the schema, which another protocol need not follow."""
    ours = protocol()
    if not isinstance(content, dict) or "protocol" not in content:
        raise ValueError("it names no protocol")
    theirs = (content["protocol"], content.get("protocol_digest"))
    if theirs != (ours.number, ours.digest):
        raise ValueError(
            f"it follows protocol {theirs[0]!r} with the digest {theirs[1]}, and this release "
            f"has protocol {ours.number} with the digest {ours.digest}"
        )


def _check_scores(entry: Entry) -> None:
    if entry.task not in protocol().tasks:
        raise ValueError(f"the protocol has no task {entry.task!r}")
    for name, scores in entry.datasets.items():
        if not (test := protocol().tasks[entry.task].test.get(name)):
            raise ValueError(f"the task {entry.task} has no test set {name!r}")
        if scores.lacks:
            continue
        signals, metrics = protocol().signals(entry.task, name), scores.metrics
        allowed = set(test.metrics) - {BEST_LEAD}
        if test.metrics[0] not in metrics or len(allowed.intersection(metrics)) < len(metrics):
            raise ValueError(f"{name} takes {test.metrics[0]}, and any of {sorted(allowed)} once")
        if unknown := [r for r in (*scores.records, *scores.failures) if r not in signals]:
            raise ValueError(f"{some(unknown)} is no test record of {name}")
        if (missing := [r for r in signals if r not in scores.records]) and not scores.fault:
            raise ValueError(f"it lacks {some(missing)} of {name}")
        for record, values in scores.records.items():
            if len(values) != len(metrics):
                raise ValueError(f"{record} of {name} has not {len(metrics)} scores")
            for metric, value in zip(metrics, values, strict=True):
                is_error = metric.endswith("_error") or metric.startswith("challenge")
                low, high = (0, 1) if metric in SHARES else (0 if is_error else -math.inf, math.inf)
                if value is not None and (value < low or value > high):
                    raise ValueError(f"{metric} of {record} cannot be {value:g}")
