"""The leaderboard's single-lead ECG sets. In each, the clean signal is known."""

from collections.abc import Iterator
from dataclasses import replace

from fetalbench.datasets.reading import reference_beats
from fetalbench.datasets.scalp import steady_stretches
from fetalbench.datasets.seeds import stream
from fetalbench.datasets.sources import Source
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Item
from fetalbench.io.leads import select_leads
from fetalbench.io.read import read_recording
from fetalbench.methods.builtin.stationary.denoiser import METHOD_FS
from fetalbench.simulate.fetal_lead import STRESS_CASES, simulate_fetal_lead
from fetalbench.simulate.noise import lead_noise, scaled_to_snr
from fetalbench.studies.catalog import STRESS_CONDITIONS, Settings
from fetalbench.studies.fecg.signals import EcgTrial, known_truth

_SCALP_LEAD = "Direct_1"


def stress(item: Item, settings: Settings) -> EcgTrial:
    """A condition is either one of the simulator's cases, or a kind of noise."""
    options = settings["leaderboard"]["stress"]
    number, position = divmod(item.index, len(STRESS_CONDITIONS))
    condition = STRESS_CONDITIONS[position]
    noise, case = ("white_pink", condition) if condition in STRESS_CASES else (condition, "steady")
    rng = item.rng(settings["seed"], "leaderboard")
    lead = simulate_fetal_lead(
        rng, METHOD_FS, options["duration_s"], options["snr_db"], noise, case
    )
    name = f"{condition}{number + 1:02d}"
    trial = known_truth(name, name, condition, lead.noisy, lead.clean, lead.beats, settings)
    return replace(trial, unusual_beats=lead.beats[lead.unusual])


def curve(item: Item, settings: Settings) -> EcgTrial:
    """The same fetuses and the same noise at every level, so that only the level changes."""
    levels = settings["leaderboard"]["curve"]["snr_db"]
    fetus, position = divmod(item.index, len(levels))
    duration_s = settings["fecg"]["synthetic"]["duration_s"]
    rng = stream(settings["seed"], "leaderboard", "curve", fetus)
    lead = simulate_fetal_lead(rng, METHOD_FS, duration_s, levels[position])
    subject, group = f"fetus{fetus + 1:02d}", f"{levels[position]:g} dB"
    return known_truth(
        f"{subject}:{group}", subject, group, lead.noisy, lead.clean, lead.beats, settings
    )


def scalp(source: Source, settings: Settings) -> Iterator[EcgTrial]:
    """Steady stretches of a scalp lead, with the synthetic set's noise added."""
    recording = read_recording(source.path)
    beats = reference_beats(source, recording.fs, len(recording.samples))
    if beats is None:
        raise InputError("its .edf.qrs file of fetal beats is missing")
    options, levels = settings["leaderboard"]["scalp"], settings["fecg"]["synthetic"]["snr_db"]
    lead = recording.samples[:, select_leads(recording, _SCALP_LEAD)[0]]
    stretches = steady_stretches(
        lead, recording.fs, beats, options["stretches"], options["duration_s"], METHOD_FS
    )
    for number, (clean, at) in enumerate(stretches):
        for snr_db in dict.fromkeys(levels):
            name = f"{source.record}:{number + 1}:{snr_db:g} dB"
            noise = lead_noise(
                stream(settings["seed"], "scalp", name), "white_pink", len(clean), METHOD_FS
            )
            noisy = clean + scaled_to_snr(noise, clean, snr_db)
            yield known_truth(name, source.subject, source.subject, noisy, clean, at, settings)
