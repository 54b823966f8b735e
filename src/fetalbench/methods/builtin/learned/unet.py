"""A one-dimensional U-Net (Ronneberger et al. 2015) that gives the fetal part of each lead.

To start from it, copy it into workflow/methods/ under a name of your own.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from scipy import signal
from scipy.ndimage import uniform_filter1d
from torch import nn
from torch.nn import functional

import fetalbench

TASK = "extract"

FS = 250  # Hz, at which the network works
DRIFT = signal.butter(2, 1, "highpass", fs=FS, output="sos")
NOISE = signal.butter(1, (5, 80), "bandpass", fs=FS, output="sos")
MAINS = [signal.tf2sos(*signal.iirnotch(hz, 30, FS)) for hz in (50, 60)]
WIDTHS = (16, 24, 32, 48, 64, 64)  # channels at each level; every level halves the rate
WINDOW, BATCH = 1024, 16
SHARES = {"real": 0.5, "simulated": 0.5}  # of the windows
BEAT = np.arange(-25, 60)  # samples around a fetal R wave, from the P wave to the T wave


def layer(inputs: int, outputs: int, size: int = 7, stride: int = 1) -> nn.Module:
    convolution = nn.Conv1d(inputs, outputs, size, stride, size // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm1d(outputs), nn.ReLU())


class Level(nn.Module):
    """Down to half the rate, through the levels below, and up again beside its own input."""

    def __init__(self, outer: int, width: int, *deeper: int) -> None:
        super().__init__()
        self.down = nn.Sequential(layer(outer, width, stride=2), layer(width, width))
        self.share = layer(3 * width, width, size=1)
        self.below = Level(width, *deeper) if deeper else None
        self.up = nn.ConvTranspose1d(width, outer, 2, stride=2)
        self.join = layer(2 * outer, outer)

    def forward(self, x: torch.Tensor, leads: int) -> torch.Tensor:
        inner = self.down(x)
        # Each lead learns from the mean and the maximum of all, so that any number of them works.
        together = inner.unflatten(0, (-1, leads))
        pooled = torch.cat([together.mean(1), together.amax(1)], 1).repeat_interleave(leads, 0)
        inner = inner + self.share(torch.cat([inner, pooled], 1))
        inner = self.below(inner, leads) if self.below else inner
        return self.join(torch.cat([x, self.up(inner)], 1))


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first, self.levels = layer(2, WIDTHS[0], size=9), Level(*WIDTHS)
        self.last = nn.Conv1d(WIDTHS[0], 1, 1)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """(windows, leads, 2, samples) -> (windows, leads, samples), in the same unit."""
        windows, leads, _, length = x.shape
        level = torch.from_numpy(uniform_filter1d(x.abs().numpy(), 2 * FS + 1)).clamp(min=0)
        scaled = torch.asinh(x / (level + 1e-4 * level.mean() + 1e-12)).flatten(0, 1)
        scaled = functional.pad(scaled, (0, -length % 2 ** len(WIDTHS)))
        output = self.last(self.levels(self.first(scaled), leads))[:, 0, :length]
        return output.unflatten(0, (windows, leads)) * level[:, :, 1]


def ratio_of(fs: float) -> tuple[int, int]:
    return Fraction(FS / fs).limit_denominator(4096).as_integer_ratio()


def resampled(x: np.ndarray, fs: float) -> np.ndarray:
    """(samples, leads) at `fs` -> (leads, samples) at FS."""
    return signal.resample_poly(x, *ratio_of(fs), padtype="line").T


def prepared(abdominal: np.ndarray, fs: float) -> np.ndarray:
    """Each lead with and without the mother, as (leads, 2, samples)."""
    whole = signal.sosfiltfilt(np.vstack([DRIFT, *MAINS]), resampled(abdominal, fs))
    residual = resampled(fetalbench.extract_ecg(abdominal, fs, method="template"), fs)
    return np.stack([whole, residual], axis=1).astype(np.float32)


def with_target(example: Any) -> np.ndarray:
    """(leads, 3, samples). A real recording has no truth, so its median beat stands in for that."""
    x = prepared(example.abdominal, example.fs)
    if example.truth is not None:
        target = signal.sosfiltfilt(DRIFT, resampled(example.truth, example.fs))
    else:
        places = np.rint(example.beats * FS / example.fs).astype(int)[:, None] + BEAT
        places = places[(places[:, 0] >= 0) & (places[:, -1] < x.shape[-1])]
        beat = np.median(x[:, 1, places], axis=1) * signal.windows.tukey(len(BEAT), 0.3)
        target = np.zeros_like(x[:, 1])
        for place in places:
            target[:, place] += beat
    return np.concatenate([x, target[:, None]], axis=1, dtype=np.float32)


def window(rng: np.random.Generator, x: np.ndarray, leads: int) -> np.ndarray:
    """A stretch of `with_target` at another speed, with leads drawn, mixed and made noisy."""
    last = x.shape[-1] - 2
    speed = min(np.exp(rng.uniform(-0.2, 0.2)), last / WINDOW)
    at = rng.uniform(0, max(0, last - speed * WINDOW)) + speed * np.arange(WINDOW)
    x = x[..., at.astype(int)] * (1 - at % 1) + x[..., at.astype(int) + 1] * (at % 1)
    mix = np.eye(len(x))[rng.permutation(max(leads, len(x)))[:leads] % len(x)]
    if rng.random() < 0.5 or leads > len(x):
        mix += rng.normal(0, 0.5, mix.shape)
    x = np.einsum("ol,lcn->ocn", mix * rng.choice([-1, 1], (leads, 1)), x)
    if rng.random() < 0.4:
        noise = signal.sosfiltfilt(NOISE, rng.normal(size=(leads, 1, WINDOW)))
        level = np.abs(x[:, 1:2]).mean(axis=-1, keepdims=True)
        x[:, :2] += noise / noise.std() * level * rng.uniform(0, 1.5, level.shape)
    return x


def loss_of(output: torch.Tensor, target: torch.Tensor, residual: torch.Tensor) -> torch.Tensor:
    """The error in decibels, more or less. The floor keeps easy leads from taking all effort."""
    floor = 0.01 * (target.square().mean(-1) + residual.abs().mean(-1).square()) + 1e-12
    return torch.log((output - target).square().mean(-1) + floor).mean()


def fit(examples: Iterable[Any], weights: Path, seed: int = 0, steps: int = 2400) -> None:
    records, subjects = [], []
    for example in examples:
        records.append(with_target(example))
        subjects.append(("real" if example.truth is None else "simulated", example.subject))
    # Within a kind, each subject is drawn equally often, however many records she gave.
    hers = Counter(subjects)
    kinds = Counter(kind for kind, _ in hers)
    odds = np.array([SHARES[kind] / kinds[kind] / hers[kind, name] for kind, name in subjects])

    steps = min(steps, 10 * len(records))  # a quick run has few records
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.008, steps, pct_start=0.1)
    for step in range(steps):
        drawn, leads = rng.choice(len(records), BATCH, p=odds / odds.sum()), (1, 4, 4)[step % 3]
        x = torch.from_numpy(np.array([window(rng, records[i], leads) for i in drawn], np.float32))
        loss = loss_of(network(x[:, :, :2]), x[:, :, 2], x[:, :, 1])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % 100 == 99:
            print(f"step {step + 1} of {steps}: loss {loss.item():.3f}")
    torch.save(network.state_dict(), weights / "network.pt")


@cache
def trained(weights: Path) -> Network:
    network = Network()
    network.load_state_dict(torch.load(weights / "network.pt", weights_only=True))
    return network.eval()


def extract(abdominal: np.ndarray, fs: float, weights: Path) -> np.ndarray:
    with torch.inference_mode():
        fetal = trained(weights)(torch.from_numpy(prepared(abdominal, fs)[None]))[0].numpy()
    return signal.resample_poly(fetal.T, *ratio_of(fs)[::-1])[: len(abdominal)]
