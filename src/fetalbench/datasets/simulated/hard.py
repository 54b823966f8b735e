"""Raw leads under hard conditions, for the leaderboard's extractors and detectors."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import Record, Source
from fetalbench.recording import Recording
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Count, Flag, Number

if TYPE_CHECKING:
    from fetalbench.simulate.noise import Draw

FS = 500.0
CASES = ("steady", "maternal_ectopic", "premature", "slow", "fast", "electrode_off")
LEADS = (*(f"abdomen_{n}" for n in (1, 2, 3, 4)), *(f"thorax_{n}" for n in (1, 2, 3)))


class Size(Block):
    KEY = "leaderboard"

    full: Flag = False

    @property
    def factor(self) -> int:
        return 10 if self.full else 1


class Hard(Block):
    KEY = "leaderboard.hard"

    records: Annotated[Count, Quick(2)] = 12
    duration_s: Annotated[Number, Field(ge=8, le=3600), Quick(10)] = 30


def make_hard(item: Item, settings: Settings, draw: "Draw | None" = None) -> Record:
    from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy
    from fetalbench.simulate.noise import bursty_noise

    number, position = divmod(item.index, len(CASES))
    case, duration_s = CASES[position], settings.of(Hard).duration_s
    woman = simulate_hard_pregnancy(
        item.rng(settings.seed), FS, duration_s, case, draw or bursty_noise
    )
    name = f"{case}{number + 1:02d}"
    return Record(
        source=Source(name, "", name),
        recording=Recording(woman.leads, FS, LEADS, ("uV",) * len(LEADS), woman.fetal_beats),
        group=case,
        clean=woman.fetal,
        maternal_beats=woman.maternal_beats,
    )


DATASET = Simulated(
    name="hard",
    title="Simulated raw leads with bursts of noise, arrhythmias and a loose electrode",
    holds="abdominal ECG",
    reads=(Hard, Size),
    size=lambda settings: settings.of(Hard).records * settings.of(Size).factor,
    make=make_hard,
)
