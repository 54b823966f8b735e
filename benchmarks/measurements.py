"""How exact the measurements of `fetalbench ecg` are. Real data come from FETALBENCH_DATA."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.cases import records
from benchmarks.measure import print_header, print_row
from fetalbench import InputWarning, Recording, process_ecg, process_pcg
from fetalbench.datasets.record import TWINS
from fetalbench.dsp.filters import highpass, resample
from fetalbench.measure.average import FS, average_beat
from fetalbench.measure.intervals import NAMES, measure_intervals
from fetalbench.measure.rhythm import short_term_variability
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.noise import bursty_noise
from fetalbench.simulate.pregnancy import simulate_pregnancy

SET_QT_MS = range(200, 351, 10)
LEADS, UNITS = ("abd1", "abd2", "abd3", "abd4"), ("uV",) * 4
MOST_QT_MS, MOST_T_QRS, MOST_STV_MS = 10, 0.03, 0.3


def drawn_fetus(rng: np.random.Generator, qt_s: float, bpm: float) -> tuple[np.ndarray, np.ndarray]:
    """A minute of four leads, and its beats in s. Each wave has an axis, a start and an end."""
    beats_s = np.cumsum(60 / bpm * (1 + 0.015 * rng.standard_normal(round(1.1 * bpm))))
    lags = np.arange(60 * FS)[:, None] / FS - beats_s
    t_start_s = qt_s - 0.025 - rng.uniform(0.1, 0.14)

    def hump(start_s: float, end_s: float) -> np.ndarray:
        return np.sin(np.pi * np.clip((lags - start_s) / (end_s - start_s), 0, 1))

    qrs = np.interp(lags, [-0.025, -0.015, 0, 0.015, 0.025], [0, -0.15, 0.8, -0.2, 0])
    waves = [qrs, rng.uniform(0.1, 0.25) * hump(t_start_s, qt_s - 0.025), 0.08 * hump(-0.13, -0.08)]
    axes = rng.normal(size=4) + 0.4 * rng.normal(size=(3, 4))
    return np.column_stack([wave.sum(axis=1) for wave in waves]) @ axes, beats_s[beats_s < 60]


def _ecg(samples: np.ndarray, fs: float, **options: Any) -> dict[str, Any]:
    return process_ecg(Recording(samples, fs, LEADS, UNITS), **options).summary


def _errors(title: str, pairs: list[tuple[dict, dict]], names: tuple[str, ...]) -> dict[str, float]:
    medians = {}
    for name in names if pairs else ():
        errors = [abs(a[name] - b[name]) for a, b in pairs if None not in (a[name], b[name])]
        counts = (f"{sum(p[i][name] is not None for p in pairs)} of {len(pairs)}" for i in (0, 1))
        medians[name] = float(np.median(errors or np.nan))
        print_row(title, name, *counts, f"{medians[name]:.2g}", f"{max(errors or [np.nan]):.2g}")
    return medians


def _set_intervals() -> list[tuple[dict, dict]]:
    pairs = []
    for qt_ms in SET_QT_MS:
        rng = np.random.default_rng(qt_ms)
        woman = simulate_pregnancy(rng, FS, 60, maternal_bpm=rng.uniform(70, 95))
        fetus = drawn_fetus(rng, qt_ms / 1000, rng.uniform(110, 155))[0]
        fetus *= np.ptp(woman.abdominal(woman.fetal)) / np.ptp(fetus)
        bursts = np.column_stack([bursty_noise(rng, "muscle", len(fetus), FS) for _ in LEADS])
        mixture = (
            woman.abdominal(woman.maternal + woman.noise) + fetus + 0.05 * np.ptp(fetus) * bursts
        )
        pairs.append((_ecg(mixture, FS), {"qt_ms": qt_ms, "qrs_ms": 50, "pr_ms": 105}))
    return pairs


def _filters() -> None:
    from scipy import signal

    print("\nWhat a filter does to a clean beat with a QT of 250 ms:\n")
    print_header("filter", "bpm", *(f"change in {name}" for name in NAMES))
    for bpm in (140, 60):
        x, beats_s = drawn_fetus(np.random.default_rng(0), 0.25, bpm)
        filtered = {
            "our 1 Hz high-pass, if it were not undone": (highpass(x, FS, 1.0), 0.0),
            "our 1 Hz high-pass, undone": (highpass(x, FS, 1.0), 1.0),
            "a device's first-order 1 Hz high-pass": (
                signal.lfilter(*signal.butter(1, 1, "highpass", fs=FS), x, axis=0),
                0.0,
            ),
            "a device's 50 Hz notch, 5 Hz wide": (
                signal.lfilter(*signal.iirnotch(50, 10, FS), x, axis=0),
                0.0,
            ),
        }
        true = measure_intervals(average_beat(x, beats_s, 0.0)).values
        for title, (y, undone_hz) in filtered.items():
            found = measure_intervals(average_beat(y, beats_s, undone_hz)).values
            print_row(
                title, bpm, *(f"{found[n] - true[n]:+.2g}" if n in found else "null" for n in NAMES)
            )


def _labour() -> float:
    print("\nIn labour, abdominal leads / scalp electrode:\n")
    print_header("record", "stv_ms", *NAMES)
    worst = 0.0
    for record in (*records("adfecgdb"), *records("matonia")):
        recording, scalp = replace(record.recording, beats=None), {}
        ours, beats_s = process_ecg(recording).summary, record.fetal_beats() / recording.fs
        if record.source.scalp:
            lead = resample(highpass(recording.samples[:, :1], recording.fs, 1.0), recording.fs, FS)
            scalp = measure_intervals(average_beat(lead, beats_s, 1.0)).values
        scalp["stv_ms"] = short_term_variability(beats_s, recording.duration_s)
        worst = max(worst, abs(ours["stv_ms"] - scalp["stv_ms"]))
        sides = (ours, scalp) if record.source.scalp else (ours,)
        cells = (
            " / ".join("null" if s.get(n) is None else f"{s[n]:.3g}" for s in sides) for n in NAMES
        )
        print_row(record.source.record, f"{ours['stv_ms']:.2f} / {scalp['stv_ms']:.2f}", *cells)
    return worst


def _sounds() -> list[tuple[dict, dict]]:
    pairs = []
    for seed in range(8):
        sounds = simulate_sounds(
            np.random.default_rng(seed), SoundSettings(duration_s=120, fs=1000)
        )
        found = process_pcg(Recording(sounds.noisy[:, None], 1000, ("pcg",), ("",))).summary
        pairs.append((found, {"stv_ms": short_term_variability(sounds.s1 / 1000, 120)}))
    return pairs


def main() -> int:
    warnings.simplefilter("ignore", InputWarning)
    print_header("data", "value", "measured", "known", "median error", "largest error")
    drawn = _errors("drawn beats", _set_intervals(), NAMES[:3])
    pairs = [
        (
            _ecg(r.recording.samples[:, :4], r.recording.fs),
            _ecg(r.clean, r.recording.fs, cancel="none"),
        )
        for r in records("fecgsyn_sample")
        if r.group != TWINS
    ]
    outside = _errors("fecgsyn_sample", pairs, NAMES)
    _errors("simulated sounds", _sounds(), ("stv_ms",))
    worst_stv_ms = _labour()
    _filters()
    qt_ms = max(drawn["qt_ms"], outside.get("qt_ms", 0))
    return int(
        qt_ms > MOST_QT_MS or outside.get("t_qrs", 0) > MOST_T_QRS or worst_stv_ms > MOST_STV_MS
    )
