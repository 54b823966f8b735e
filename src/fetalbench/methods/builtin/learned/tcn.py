"""A temporal convolutional network (Bai et al. 2018) that finds fetal beats in any number of leads.

To start from it, copy it into workflow/methods/ under a name of your own.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import butter, find_peaks, resample_poly, sosfiltfilt
from torch import nn
from torch.nn import functional

import fetalbench

TASK = "detect"

FS = 250  # Hz, at which the network works
BAND = butter(2, (10, 60), "bandpass", fs=FS, output="sos")
WINDOW, BATCH = 4 * FS, 16
SIGMA_S = 0.012  # of the bell that the network should give at each beat
SHARES = {"real": 0.45, "simulated": 0.3, "no fetus": 0.25}  # of the windows
EVEN_CHANCE = 0.1  # at which a peak neither helps nor harms a chain of beats
START_COST, CHANGE_COST = 6, 10  # of a chain, and of the log-ratio of two intervals in it
LEAST_RHYTHM, RHYTHM_S = 0.5, 30  # of each second's likeliest beat, on average over that long
SHORTEST_S, LONGEST_S = 0.2, 1.2  # between beats


class Block(nn.Sequential):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        for _ in range(2):
            convolution = nn.Conv1d(width, width, 7, padding="same", dilation=dilation, bias=False)
            self.extend([convolution, nn.BatchNorm1d(width), nn.ReLU()])

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return x + super().forward(x)


class Network(nn.Module):
    """Three blocks look at the shapes in each lead, and three at the rhythm of all, over 6 s."""

    def __init__(self, width: int = 32) -> None:
        super().__init__()
        each, pooled = ([Block(width, d) for d in ds] for ds in ((1, 2, 4), (8, 16, 32)))
        # The blocks work at half the rate, so the last layer gives two samples a step.
        self.each = nn.Sequential(nn.Conv1d(2, width, 9, stride=2, padding=4), *each)
        self.pooled = nn.Sequential(nn.Conv1d(2 * width, width, 1), *pooled, nn.Conv1d(width, 2, 1))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """(windows, leads, 2, samples) -> the log-odds of a beat, (windows, samples)."""
        level = torch.from_numpy(uniform_filter1d(x.abs().numpy(), 2 * FS + 1))
        leads = self.each(torch.asinh(x / (level + 1e-5)).flatten(0, 1)).unflatten(0, x.shape[:2])
        odds = self.pooled(torch.cat([leads.mean(1), leads.amax(1)], 1))
        return odds.transpose(1, 2).flatten(1)[:, : x.shape[-1]]


def prepared(abdominal: np.ndarray, fs: float) -> tuple[np.ndarray, float]:
    """Each lead with and without the mother, as (leads, 2, samples), and the rate's ratio to fs."""
    residual = fetalbench.extract_ecg(abdominal, fs, method="template")
    ratio = Fraction(FS / fs).limit_denominator(4096)
    x = resample_poly([abdominal, residual], *ratio.as_integer_ratio(), axis=1, padtype="line")
    x = sosfiltfilt(BAND, x.transpose(2, 0, 1))
    return (x / (x.std() + 1e-9)).astype(np.float32), float(ratio)


class Record(NamedTuple):
    x: np.ndarray  # as `prepared` gives it
    beats: np.ndarray  # in its samples
    kind: str  # one of SHARES
    subject: str


def record_of(example: Any) -> Record:
    x, ratio = prepared(example.abdominal, example.fs)
    kind = "real" if example.truth is None else "simulated"
    return Record(
        x, ratio * example.beats, kind if example.beats.size else "no fetus", example.subject
    )


def window(rng: np.random.Generator, record: Record, leads: int) -> tuple[np.ndarray, np.ndarray]:
    """A stretch of it at another speed, with leads drawn, mixed and made noisy; and its target."""
    x, beats, last = record.x, record.beats, record.x.shape[-1] - 2
    speed = min(np.exp(rng.uniform(-0.22, 0.22)), last / WINDOW)
    at = rng.uniform(0, max(0, last - speed * WINDOW)) + speed * np.arange(WINDOW)
    x = x[..., at.astype(int)] * (1 - at % 1) + x[..., at.astype(int) + 1] * (at % 1)
    if rng.random() < 0.5:  # as if the mother's beats had been subtracted too weakly or too late
        mother, scale = x[:, 0] - x[:, 1], np.exp(rng.uniform(-3.5, -0.5))
        for shape in (mother, np.gradient(mother, axis=-1)):
            shares = np.interp(np.linspace(0, 5, WINDOW), range(6), rng.normal(0, scale, 6))
            x[:, 1] += shares * shape
    mix = np.eye(len(x))[rng.permutation(max(leads, len(x)))[:leads] % len(x)]
    if rng.random() < 0.5 or leads > len(x):
        mix += rng.normal(0, 0.5, mix.shape)
    x = np.einsum("ol,lcn->ocn", mix * rng.choice([-1, 1], (leads, 1)), x)
    if rng.random() < 0.5:
        noise = sosfiltfilt(BAND, rng.normal(size=(leads, 1, WINDOW)))
        level = np.abs(x[:, 1:]).mean(axis=-1, keepdims=True)
        x += noise / noise.std() * level * rng.uniform(0, 2, level.shape)
    near = beats[(beats > at[0] - FS) & (beats < at[-1] + FS)]
    bells = np.exp(-0.5 * ((at[:, None] - near) / (speed * SIGMA_S * FS)) ** 2)
    return x, bells.max(axis=1, initial=0)


def train(records: Sequence[Record], seed: int, steps: int) -> Network:
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), Network()
    # Within a kind, each subject is drawn equally often, however many records she gave.
    hers = Counter((one.kind, one.subject) for one in records)
    subjects = Counter(kind for kind, _ in hers)
    odds = np.array([SHARES[r.kind] / subjects[r.kind] / hers[r.kind, r.subject] for r in records])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.005, steps, pct_start=0.1)
    for step in range(steps):
        drawn, leads = rng.choice(len(records), BATCH, p=odds / odds.sum()), (1, 2, 4, 4)[step % 4]
        batch = zip(*(window(rng, records[i], leads) for i in drawn), strict=True)
        x, target = (torch.from_numpy(np.array(part, np.float32)) for part in batch)
        loss = functional.binary_cross_entropy_with_logits(
            network(x), target, pos_weight=torch.tensor(3.0)
        )
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if step % 100 == 99:
            print(f"step {step + 1} of {steps}: loss {loss.item():.3f}")
    return network.eval()


def likeliest_chain(chance: np.ndarray) -> np.ndarray:
    """The peaks that are together the likeliest and the most even, by dynamic programming."""
    at = find_peaks(chance, height=0.03, distance=0.04 * FS)[0]
    ending: list[list[Any]] = []  # at each peak: chains as (score, last interval, linked beats)
    best: list[Any] = [(0.0, 0, None)]  # of the chains that end before each peak
    for beat, gain in zip(at.tolist(), np.log(chance[at] / EVEN_CHANCE).tolist(), strict=True):
        first, stop = np.searchsorted(at, [beat - LONGEST_S * FS, beat - SHORTEST_S * FS])
        own = [(best[stop][0] + gain - START_COST, 0, (beat, best[stop][2]))]
        for chains, step in zip(ending[first:stop], (beat - at[first:stop]).tolist(), strict=True):
            longer = [
                (
                    score + gain - CHANGE_COST * abs(math.log(step / (last or step))),
                    step,
                    (beat, to),
                )
                for score, last, to in chains
            ]
            own.append(max(longer, key=itemgetter(0)))
        ending.append(own)
        best.append(max([best[-1], *own], key=itemgetter(0)))
    beats, link = [], best[-1][2]
    while link:
        beat, link = link
        beats.append(beat)
    return np.array(beats[::-1], int)


def beats_in(network: Network, x: np.ndarray) -> np.ndarray:
    """In samples of `x`, with fractions. There are none where the network is seldom sure."""
    with torch.inference_mode():
        chance = network(torch.from_numpy(x[None]))[0].sigmoid().numpy()
    peaks = likeliest_chain(chance)
    rhythm = uniform_filter1d(maximum_filter1d(chance, FS), RHYTHM_S * FS)
    around = (peaks[rhythm[peaks] > LEAST_RHYTHM, None] + np.arange(-5, 6)).clip(0, len(chance) - 1)
    return (around * chance[around]).sum(axis=1) / chance[around].sum(axis=1)


def fit(examples: Iterable[Any], weights: Path, seed: int = 0, steps: int = 3200) -> None:
    records = [record_of(one) for one in examples if one.beats is not None]
    network = train(records, seed, min(steps, 10 * len(records)))  # a quick run has few records
    torch.save(network.state_dict(), weights / "network.pt")


@cache
def trained(weights: Path) -> Network:
    network = Network()
    network.load_state_dict(torch.load(weights / "network.pt", weights_only=True))
    return network.eval()


def detect(abdominal: np.ndarray, fs: float, weights: Path) -> np.ndarray:
    x, ratio = prepared(abdominal, fs)
    return np.rint(beats_in(trained(weights), x) / ratio).clip(0, len(abdominal) - 1)
