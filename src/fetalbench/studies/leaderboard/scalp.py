"""Real beat shapes with a known truth: steady stretches of a scalp lead, with noise added."""

from collections.abc import Iterator

import numpy as np

from fetalbench.datasets.dataset import stream
from fetalbench.datasets.record import Record, Source
from fetalbench.datasets.simulated.fetal_leads import FS, FetalLeads
from fetalbench.dsp.filters import highpass, resample
from fetalbench.dsp.gaps import bridge
from fetalbench.dsp.windows import beats_in
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Scoring
from fetalbench.io.leads import select_leads
from fetalbench.recording import Floats, Ints, Recording
from fetalbench.settings.block import Settings
from fetalbench.simulate.noise import lead_noise, scaled_to_snr
from fetalbench.studies.ecg import EcgTrial
from fetalbench.studies.leaderboard import ecg
from fetalbench.studies.leaderboard.settings import Scalp

_HIGHPASS_HZ = 3.0  # the scalp electrode has motion artefacts of its own below this
_BEAT_S = (-0.12, 0.18)
_FEWEST_BEATS = 4


def trials(record: Record, settings: Settings) -> Iterator[EcgTrial]:
    source, recording, options = record.source, record.recording, settings.of(Scalp)
    if (beats := record.fetal_beats()) is None:
        raise InputError("its file of fetal beats is missing")
    lead = recording.samples[:, select_leads(recording, source.scalp)[0]]
    found = steady_stretches(lead, recording.fs, beats, options.stretches, options.duration_s, FS)
    for number, (clean, at) in enumerate(found):
        for snr_db in dict.fromkeys(settings.of(FetalLeads).snr_db):
            name = f"{source.record}:{number + 1}:{snr_db:g} dB"
            noise = lead_noise(stream(settings.seed, "scalp", name), "white_pink", len(clean), FS)
            noisy = clean + scaled_to_snr(noise, clean, snr_db)
            mixture = Record(
                source=Source(name, "", source.subject),
                recording=Recording(noisy[:, None], FS, (source.scalp,), ("uV",), at),
                group=source.record,
                clean=clean[:, None],
            )
            yield from ecg.trials(mixture, settings)


SCORING = Scoring(trials, ecg.lineup, ecg.measure)


def steady_stretches(
    scalp: Floats, fs: float, beats: Ints, count: int, duration_s: float, new_fs: float
) -> list[tuple[Floats, Ints]]:
    """The `count` stretches whose beats are most alike, at `new_fs`, in order of time.

    Each comes with its beats. Stretches are consecutive and do not overlap.
    """
    signal = resample(highpass(bridge(scalp), fs, _HIGHPASS_HZ), fs, new_fs)
    beats = np.round(beats * new_fs / fs).astype(np.int64)
    length = round(duration_s * new_fs)
    stretches = [
        (signal[start : start + length], beats_in(beats, start, length))
        for start in range(0, len(signal) - length + 1, length)
    ]
    steadiness = np.array([_steadiness(x, new_fs, at) for x, at in stretches])
    best = [
        index for index in np.argsort(-steadiness, kind="stable")[:count] if steadiness[index] > 0
    ]
    return [(stretches[i][0] - stretches[i][0].mean(), stretches[i][1]) for i in sorted(best)]


def _steadiness(x: Floats, fs: float, beats: Ints) -> float:
    """The mean beat's power over the power of the beats' departures from it."""
    offsets = np.arange(round(_BEAT_S[0] * fs), round(_BEAT_S[1] * fs))
    whole = beats[(beats + offsets[0] >= 0) & (beats + offsets[-1] < len(x))]
    if len(whole) < _FEWEST_BEATS or np.ptp(x) == 0:
        return 0.0
    windows = x[whole[:, None] + offsets]
    mean_beat = windows.mean(axis=0)
    return float(np.mean(mean_beat**2) / np.mean((windows - mean_beat) ** 2))
