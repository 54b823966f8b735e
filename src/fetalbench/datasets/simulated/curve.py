"""The same fetuses and the same noise at every level, so that only the level changes."""

from typing import Annotated

from fetalbench.datasets.dataset import Item, Simulated, stream
from fetalbench.datasets.record import Record
from fetalbench.datasets.simulated.fetal_leads import FS, FetalLeads, lead_record
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Count, Decibels, Some


class Curve(Block):
    KEY = "leaderboard.curve"

    records: Annotated[Count, Quick(1)] = 6
    snr_db: Some[Decibels] = (-12, -6, 0, 6, 12, 18)


def _make(item: Item, settings: Settings) -> Record:
    from fetalbench.simulate.fetal_lead import simulate_fetal_lead

    levels = settings.of(Curve).snr_db
    fetus, position = divmod(item.index, len(levels))
    rng = stream(settings.seed, "leaderboard", "curve", fetus)
    lead = simulate_fetal_lead(rng, FS, settings.of(FetalLeads).duration_s, levels[position])
    subject, group = f"fetus{fetus + 1:02d}", f"{levels[position]:g} dB"
    return lead_record(f"{subject}:{group}", subject, group, lead)


DATASET = Simulated(
    name="curve",
    title="Curves over input SNR",
    holds="fetal ECG",
    reads=(Curve, FetalLeads),
    size=lambda settings: settings.of(Curve).records * len(settings.of(Curve).snr_db),
    make=_make,
)
