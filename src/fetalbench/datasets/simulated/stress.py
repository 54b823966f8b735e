"""Single leads under hard conditions: other kinds of noise, and hearts that change."""

from typing import Annotated

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import Record
from fetalbench.datasets.simulated.fetal_leads import FS, lead_record
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Count, Decibels, Seconds

NOISES = ("muscle", "motion")
CONDITIONS = (*NOISES, "movement", "rate_change", "contraction", "ectopic", "twins", "t_change")


class Stress(Block):
    KEY = "leaderboard.stress"

    records: Annotated[Count, Quick(1)] = 6
    duration_s: Annotated[Seconds, Quick(6)] = 20
    snr_db: Decibels = 0


def _make(item: Item, settings: Settings) -> Record:
    from fetalbench.simulate.fetal_lead import simulate_fetal_lead

    options, rng = settings.of(Stress), item.rng(settings.seed, "leaderboard")
    number, position = divmod(item.index, len(CONDITIONS))
    condition = CONDITIONS[position]
    noise, case = (condition, "steady") if condition in NOISES else ("white_pink", condition)
    lead = simulate_fetal_lead(rng, FS, options.duration_s, options.snr_db, noise, case)
    name = f"{condition}{number + 1:02d}"
    return lead_record(name, name, condition, lead)


DATASET = Simulated(
    name="stress",
    title="Stress cases",
    holds="fetal ECG",
    reads=(Stress,),
    size=lambda settings: settings.of(Stress).records * len(CONDITIONS),
    make=_make,
)
