"""What two habits of the field add to the F1 of `tcn` on cinc2013. Each row is one training.

It needs the protocol's recordings under FETALBENCH_DATA, and the honest training in this folder:
fetalbench run leaderboard --method tcn
"""

import inspect
import os
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import fetalbench
from benchmarks.measure import print_header, print_row
from fetalbench.methods.added.files import function_method
from fetalbench.methods.added.weights import FILES, last_trained
from fetalbench.methods.builtin.learned import tcn
from fetalbench.metrics.beats import match_beats
from fetalbench.studies.leaderboard.protocol import protocol

STEPS = inspect.signature(tcn.fit).parameters["steps"].default
WINDOW, HELD_OUT = 6 * tcn.FS, 0.2  # 6 s leave room to stretch the network's 4 s


def windows_of(record: tcn.Record) -> list[tcn.Record]:
    found = []
    for start in range(0, record.x.shape[-1] - WINDOW + 1, WINDOW):
        beats = record.beats[(record.beats >= start) & (record.beats < start + WINDOW)]
        found.append(record._replace(x=record.x[..., start : start + WINDOW], beats=beats - start))
    return found


def each_lead(example) -> list[tcn.Record]:
    leads = (example.abdominal[:, [i]] for i in range(example.abdominal.shape[1]))
    return [tcn.record_of(type(example)(example | {"abdominal": lead})) for lead in leads]


def clearest(leads: list[tcn.Record]) -> tcn.Record:
    """By the labels: the lead whose fetal beats stand out most from all else."""

    def clarity(lead: tcn.Record) -> float:
        residual = lead.x[0, 1]
        around = residual.take(lead.beats.round().astype(int)[:, None] + range(-8, 9), mode="clip")
        return np.median(around, axis=0).std() / (residual.std() + 1e-9)

    return max(leads, key=clarity)


def f1_of(network: tcn.Network, record: tcn.Record) -> float:
    found, true = (
        np.rint(4 * at).astype(int) for at in (tcn.beats_in(network, record.x), record.beats)
    )
    return match_beats(found, true, 4.0 * tcn.FS).f1


def mean_f1(network: tcn.Network, groups: Iterable[list[tcn.Record]], pool=np.mean) -> str:
    """Each group's records are pooled, then each woman's groups, and then the women."""
    hers = defaultdict(list)
    for group in groups:
        hers[group[0].subject].append(pool([f1_of(network, record) for record in group]))
    return f"{np.mean([np.mean(scores) for scores in hers.values()]):.3f}"


def main() -> int:
    honest = last_trained(function_method(Path(tcn.__file__)), {}, Path())
    data, rng = os.environ.get("FETALBENCH_DATA"), np.random.default_rng(0)
    train = [
        e for name in protocol().tasks["detect"].train for e in fetalbench.load(name, "train", data)
    ]
    records, tests = (
        [tcn.record_of(e) for e in train],
        list(fetalbench.load("cinc2013", "test", data)),
    )
    whole, single = [tcn.record_of(e) for e in tests], [each_lead(e) for e in tests]

    # A window is held out with all its leads, and with each of them alone.
    held, held_single, leaked = [], [], []
    for record, leads in zip(whole, single, strict=True):
        for window, *alone in zip(*map(windows_of, (record, *leads)), strict=True):
            if rng.random() < HELD_OUT:
                held.append([window])
                held_single.append(alone)
            else:
                leaked.append(window)
    picked = [
        clearest(each_lead(example)) if record.kind == "real" else record
        for example, record in zip(train, records, strict=True)
    ]
    sets = {"shuffled windows": records + leaked, "best lead": picked}
    with ProcessPoolExecutor(len(sets), get_context("spawn")) as pool:
        trained = pool.map(partial(tcn.train, seed=0, steps=STEPS), sets.values())
        networks = {"honest": tcn.trained(honest / FILES), **dict(zip(sets, trained, strict=True))}

    print(f"{len(held)} held-out windows, and {len(whole)} whole records.\n")
    windows, wholes = (
        ("windows, all leads", "windows, one lead"),
        ("all leads", "one lead", "best lead"),
    )
    print_header("training", *windows, *wholes)
    for name, network in networks.items():
        cells = [mean_f1(network, groups) for groups in (held, held_single)]
        if name != "shuffled windows":  # it has trained on most of each record
            cells += [mean_f1(network, [[one] for one in whole]), mean_f1(network, single)]
            cells.append(mean_f1(network, single, max))
        print_row(name, *cells, *[""] * (5 - len(cells)))
    return 0
