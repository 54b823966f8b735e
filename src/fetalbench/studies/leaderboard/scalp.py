"""Real beat shapes with a known truth: steady stretches of a scalp lead, with noise added."""

from collections.abc import Iterator

from fetalbench.datasets.record import Record
from fetalbench.datasets.seeds import stream
from fetalbench.datasets.simulated.fetal_leads import FS, FetalLeads
from fetalbench.datasets.sources import Source
from fetalbench.dsp.steady import steady_stretches
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Scoring
from fetalbench.io.leads import select_leads
from fetalbench.recording import Recording
from fetalbench.settings.block import Settings
from fetalbench.simulate.noise import lead_noise, scaled_to_snr
from fetalbench.studies.ecg import EcgTrial
from fetalbench.studies.leaderboard import ecg
from fetalbench.studies.leaderboard.settings import Scalp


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
