"""Single leads without the mother, in white and pink noise, as in Baldazzi 2020."""

from typing import TYPE_CHECKING, Annotated

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import Record, Source
from fetalbench.recording import Recording
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Ascending, Bpm, Count, Levels, Seconds

if TYPE_CHECKING:
    from fetalbench.simulate.fetal_lead import FetalLead

FS = 2048.0


class FetalLeads(Block):
    KEY = "fecg.synthetic"

    records: Annotated[Count, Quick(8)] = 40
    duration_s: Annotated[Seconds, Quick(5)] = 10
    snr_db: Levels = (-6, -3, 0, 3, 6)
    rate_bpm: Ascending[tuple[Bpm, Bpm]] = (120, 160)


def lead_record(name: str, subject: str, group: str, lead: "FetalLead") -> Record:
    return Record(
        source=Source(name, "", subject, maternal_removed=True),
        recording=Recording(lead.noisy[:, None], FS, ("abdomen",), ("uV",), lead.beats),
        group=group,
        clean=lead.clean[:, None],
        unusual_beats=lead.beats[lead.unusual],
    )


def _make(item: Item, settings: Settings) -> Record:
    from fetalbench.simulate.fetal_lead import simulate_fetal_lead

    options, rng = settings.of(FetalLeads), item.rng(settings.seed, "fecg")
    snr_db = options.snr_db[item.index % len(options.snr_db)]
    lead = simulate_fetal_lead(rng, FS, options.duration_s, snr_db, rate_range_bpm=options.rate_bpm)
    name = f"fetus{item.index + 1:02d}"
    return lead_record(name, name, f"{snr_db:g} dB", lead)


DATASET = Simulated(
    name="synthetic",
    title="The fetal-ECG study's simulated signals",
    holds="fetal ECG",
    reads=(FetalLeads,),
    size=lambda settings: settings.of(FetalLeads).records,
    make=_make,
)
