import pytest

from fetalbench.evaluate.loop import evaluate
from fetalbench.evaluate.scoring import Trial
from fetalbench.runner.arms import plan_arms


class Arm:
    """One data set in a study, run in this process."""

    def __init__(self, study, dataset, settings):
        self.feed, self.settings = plan_arms(study, settings)[dataset].feed, settings

    def found(self, record, replicate=0):
        """The trials and notes of a record, by its number or its name."""
        names = [source.record for source in self.feed.sources]
        index = names.index(record) if isinstance(record, str) else record
        return list(self.feed.trials(index, self.settings, replicate))

    def trials(self, record, replicate=0):
        found = self.found(record, replicate)
        return [trial for trial in found if isinstance(trial, Trial) and trial.is_open]

    def results(self, trial, more=(), track=None, measure=None):
        scoring = self.feed.scoring
        lineup = [*scoring.lineup(trial, self.settings), *more]
        track = track or self.feed.tracks[0]
        return evaluate(trial, track, lineup, measure or scoring.measure, self.settings)


@pytest.fixture(scope="session")
def arm():
    return Arm
