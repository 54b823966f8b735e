"""What each step of `auto` contributes: the scores without it, on training data alone."""

import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from functools import cache
from itertools import cycle
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np

import fetalbench
from benchmarks.cases import Case, abdominal, records, single, with_fetus
from benchmarks.measure import print_header, print_row
from fetalbench.auto.ecg import beats, credibility, search, segments, separate, tracker
from fetalbench.auto.sounds import rate
from fetalbench.datasets.simulated.hard import CASES
from fetalbench.dsp.filters import resample
from fetalbench.metrics.beats import FEWEST_FOR_A_FETUS, match_beats, timing_error
from fetalbench.metrics.fidelity import true_snr
from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.noise import bursty_noise
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.simulate.rhythm import beat_times
from fetalbench.support.cores import available_cores

FS, SEED, EACH = 500, 1000, 6  # the protocol's test subjects have other seeds
WHOLE = ""
LEAST_CHANGE = 0.005  # smaller ones are not shown


def _first(given: Any, *_: Any) -> Any:
    return given


def _none(*_: Any) -> None:
    return None


# Each step is switched off by putting a stand-in under a name of a module.
ECG_STEPS: dict[str, tuple[Any, str, Any]] = {
    "removing hum": (segments.steps, "without_hum", _first),
    "removing devices": (segments, "_device", _none),
    "QRD-RLS beside templates": (segments, "_is_better", lambda *_: True),
    "the second search for the mother": (segments, "find_any_heart", lambda *_: np.empty(0, int)),
    "the check of which heart is whose": (segments, "_with_roles_checked", _first),
    "the search without faint stretches": (
        segments,
        "_faint",
        lambda x, *_: np.zeros(len(x), bool),
    ),
    "guesses from independent sources": (search, "independent_sources", lambda x, _: x[:, :1]),
    "discounting her complexes": (search, "trust_between_complexes", lambda x, _: np.ones(len(x))),
    "the search for a slow heart": (beats, "SLOW_PACE", beats.ANY_PACE),
    "dropping stretches without a signal": (beats, "where_present", lambda s: s.beats >= 0),
    "the test of credibility": (beats, "CREDIBLE", -np.inf),
    "her cycle in that test": (
        beats,
        "surprise",
        lambda *a: credibility.surprise(*a[:3], a[3][:0]),
    ),
    "the doubt of broad waves in that test": (credibility, "_NARROW_HZ", 1.0),
    "leaving out her own P waves": (segments, "_without_atria", _first),
    "the search for a twin": (beats, "TWIN_SUPPORT", np.inf),
    "keeping to one point of the complex": (tracker, "_steadied", lambda x, fs, at: at),
    "beats of a second shape": (separate, "sorted_by_class", _first),
    "aligning the beats for the fit": (separate, "aligned", _first),
}
SOUND_STEPS: dict[str, tuple[Any, str, Any]] = {
    "subtracting her mean cycle": (rate, "remove_mother", _first),
    "weighting the bands": (rate, "_pool", lambda bands, _: bands.mean(axis=0)),
    "the penalty for alternation": (rate, "ALTERNATION_PENALTY", 0.0),
    "the need of a fetal systole when slow": (rate, "SLOWEST_FETUS_BPM", 0.0),
    "the check for a halved rate": (rate, "unhalved", lambda bands, envelope, at: at),
    "removing clicks and tones": (rate, "without_equipment", _none),
    "the test of whose sounds they are": (rate, "stranger", _none),
    "the bar for the whole recording": (rate, "CHANCE_S", 1e9),
}


def _troubles(seed: int) -> Iterator[Case]:
    """Spikes, a lost signal, noise, a fetus as large as its mother or slower, and twins."""
    rng = np.random.default_rng([SEED, seed])

    def woman(fetal_db: float = -16, seconds: float = 20, **rates: float) -> Any:
        return simulate_pregnancy(rng, FS, seconds, fetal_db, 18, **rates)

    def case(her: Any, x: np.ndarray, *twin: np.ndarray) -> Case:
        return Case(x, FS, (her.fetal_beats, *twin))

    x = (her := woman()).abdominal()
    yield case(her, x + 3 * np.ptp(x) * (np.arange(len(x))[:, None] % rng.integers(200, 300) == 9))
    lost = np.where(np.arange(len(x))[:, None] < 7 * FS, x, rng.normal(0, np.ptp(x) / 200, x.shape))
    yield Case(lost, FS, (her.fetal_beats[her.fetal_beats < 7 * FS],))
    bursts = np.column_stack([bursty_noise(rng, "muscle", len(x), FS) for _ in range(4)])
    yield case(her, x + np.ptp(x) / 4 * bursts)
    yield case(her := woman(0, maternal_bpm=100), her.abdominal()[:, :1])
    her = simulate_hard_pregnancy(rng, FS, 20, "slow")
    yield case(her, her.leads[:, :1])
    her, twin = woman(seconds=100, fetal_bpm=132), woman(seconds=100, fetal_bpm=151)
    growing = np.linspace(0.5, 1.6, 100 * FS)[:, None] * twin.abdominal(twin.fetal)
    yield case(her, her.abdominal() + growing, twin.fetal_beats)


def _with_p_waves(adult: Case, rng: np.random.Generator) -> Case:
    """With further P waves at a rate of their own, as in complete heart block."""
    lags_s = np.arange(len(adult.x))[:, None] / adult.fs - beat_times(
        rng, 60, rng.uniform(55, 115), 2
    )
    waves = np.exp(-0.5 * (lags_s / 0.02) ** 2).sum(axis=1, keepdims=True)
    return Case(adult.x + waves * adult.x.std(axis=0) / 2, adult.fs)


def _every_minute() -> Iterator[Case]:
    """Of the training adults. The protocol's five of each are too few to show a rare fault."""
    for path in sorted({record.source.path for record in records("mitdb", "train")}):
        whole = fetalbench.read_recording(path)
        minute = round(60 * whole.fs)
        for start in range(0, len(whole.samples) - minute, minute):
            yield Case(whole.samples[start : start + minute], whole.fs)


def _with_spikes(adult: Case, rng: np.random.Generator) -> Case:
    spikes = np.arange(len(adult.x))[:, None] % round(adult.fs * rng.uniform(0.4, 0.6)) == 0
    return Case(adult.x + spikes * np.ptp(adult.x) / 2, adult.fs)


def _with_hum(case: Case) -> Case:
    """With a railway's hum, as strong as all the rest."""
    hum = np.sin(2 * np.pi * 16.7 * np.arange(len(case.x))[:, None] / case.fs)
    return case._replace(x=case.x + np.nanstd(case.x) * hum)


def _sounds(rng: np.random.Generator, added: Any = 0, **settings: Any) -> Case:
    """30 s of simulated sounds at 1 kHz, with their true rate."""
    sounds = simulate_sounds(rng, SoundSettings(30, **settings))
    return Case(sounds.noisy + added, 1000, (60_000 / np.diff(sounds.s1).mean(),))


def _with_loud_mother(rng: np.random.Generator) -> Case:
    hers, its = rng.uniform((60, 115), (105, 165))
    return _sounds(rng, fhr_bpm=its, maternal_bpm=hers, maternal_amplitude=3, snr_db=-14)


def _sound_troubles(seed: int) -> Iterator[Case]:
    """A faint, a slow and a fast fetus, a loud mother, clicks and two tones."""
    rng, t = np.random.default_rng([SEED, seed]), np.arange(30_000) / 1000
    clicks, tones = 3.0 * (np.arange(len(t)) % 510 == 9), np.sin(314 * t) + np.sin(300 * t)
    kinds: list[tuple[dict[str, float], Any]] = [
        ({"snr_db": -16}, 0),
        ({"fhr_bpm": 90}, 0),
        ({"fhr_bpm": 240, "snr_db": 3}, 0),
        ({"maternal_bpm": 95, "maternal_amplitude": 1, "snr_db": -12}, 0),
        ({"snr_db": 3}, clicks),
        ({"snr_db": 3}, tones),
    ]
    for settings, added in kinds:
        yield _sounds(rng, added, **settings)


@cache
def _ecg_sets() -> dict[str, list[Case]]:
    adults, rng = abdominal("mitdb", "train"), np.random.default_rng(SEED)
    hard = [simulate_hard_pregnancy(rng, FS, 30, case) for case in CASES * 2]
    large = [simulate_pregnancy(rng, FS, 20, db, 18) for db in np.linspace(0, 10, 40)]
    outside = [
        Case(x[:, :4], r.recording.fs, (r.fetal_beats(),), x[:, 4:], r.clean)
        for r in records("fecgsyn_sample")
        if r.source.subject in ("sub01", "sub02") and r.twin_beats is None
        for x in [r.recording.samples]
    ]
    chestless = [case._replace(thoracic=None) for case in outside]
    women = abdominal("cinc2013", "train")
    return {
        "women, timing in ms": women,
        "women's single leads, F1": single(women),
        "women's single leads with hum, F1": [_with_hum(case) for case in single(women)[::4]],
        "adults, false": list(_every_minute()),
        "adults with spikes, false": [_with_spikes(adult, rng) for adult in adults[::2]],
        "adults with heart block, false": [_with_p_waves(adult, rng) for adult in adults[::2]],
        "added fetus, F1": with_fetus(adults),
        "added slow fetus, F1": with_fetus(adults, (50, 95)),
        "fetus larger than its mother, false": [
            Case(w.abdominal()[:, :leads], FS, (w.fetal_beats,))
            for w, leads in zip(large, cycle((1, 4)))
        ],
        "hard, F1": [Case(w.leads[:, :4], FS, (w.fetal_beats,), w.leads[:, 4:]) for w in hard],
        "troubles, F1": [case for seed in range(EACH) for case in _troubles(seed)],
        "FECGSYN's single leads, F1": single(chestless),
        "FECGSYN's single leads with the chest, F1": single(outside),
        "FECGSYN, true SNR in dB": chestless,
    }


@cache
def _sound_sets() -> dict[str, list[Case]]:
    fetuses, mothers = (
        [
            Case(
                resample(r.recording.samples[:, 0], r.recording.fs, 2000),
                2000,
                (r.source.reference_fhr,),
            )
            for r in records(name, "train")
        ]
        for name in ("sufhsdb", "sufhsdb-mothers")
    )
    rng = np.random.default_rng(SEED)
    return {
        "fetuses, right": [
            Case(x, k * fs, (k * bpm,)) for x, fs, (bpm,), *_ in fetuses for k in (0.9, 1, 1.1)
        ],
        "fetuses with a mother added, right": [
            Case(x[: len(hers)] + hers * x.std() / hers.std(), fs, answers)
            for x, fs, answers, *_ in fetuses
            for hers, *_ in mothers
        ],
        "mothers, false": [
            Case(part, k * fs)
            for x, fs, *_ in mothers
            for part in (x, *np.array_split(x, 2))
            for k in (0.8, 0.9, 1, 1.05)
        ],
        "simulated loud mothers, right": [_with_loud_mother(rng) for _ in range(80)],
        "troubles, right": [case for seed in range(EACH) for case in _sound_troubles(seed)],
    }


def _ecg_score(case: Case, title: str) -> float:
    if title.endswith("dB") and case.fetal is not None:
        found = fetalbench.extract_ecg(case.x, case.fs)
        return float(np.median([*map(true_snr, found.T, case.fetal.T)]))
    at = fetalbench.detect_beats(case.x, case.fs, case.thoracic)
    if title.endswith("ms"):
        return timing_error(at, case.answers[0], case.fs)
    f1 = max((match_beats(at, true, case.fs).f1 for true in case.answers), default=0.0)
    return len(at) >= FEWEST_FOR_A_FETUS and f1 < 0.5 if title.endswith("false") else f1


def _sound_score(case: Case, _: str) -> float:
    bpm = rate.estimate_rate(case.x, case.fs).fhr_bpm
    return bool(bpm and (not case.answers or abs(bpm / case.answers[0] - 1) < 0.08))


def _row(step: str, is_sound: bool) -> list[float]:
    warnings.simplefilter("ignore")
    steps, sets, score = (
        (SOUND_STEPS, _sound_sets, _sound_score) if is_sound else (ECG_STEPS, _ecg_sets, _ecg_score)
    )
    with nullcontext() if step == WHOLE else patch.object(*steps[step]):
        return [np.nanmean([score(c, title) for c in cases]) for title, cases in sets().items()]


def main() -> int:
    with get_context("spawn").Pool(available_cores()) as pool:
        for is_sound, steps, sets in (
            (False, ECG_STEPS, _ecg_sets),
            (True, SOUND_STEPS, _sound_sets),
        ):
            whole, *rows = pool.starmap(_row, [(step, is_sound) for step in (WHOLE, *steps)], 1)
            print_header("set and score", "cases", "with every step")
            for (title, cases), value in zip(sets().items(), whole, strict=True):
                print_row(title, str(len(cases)), f"{value:.3f}")
            print()
            print_header("without", "change")
            for step, row in zip(steps, rows, strict=True):
                changes = zip(sets(), np.subtract(row, whole), strict=True)
                shown = [f"{title} {by:+.3f}" for title, by in changes if abs(by) >= LEAST_CHANGE]
                print_row(step, "; ".join(shown) or "none")
            print(flush=True)
    return 0
