import pytest

from fetalbench.evaluate.loop import evaluate
from fetalbench.evaluate.scoring import Trial
from fetalbench.runner.scope import evaluation_sets


class InProcess:
    """One data set in a study, run in this process."""

    def __init__(self, study, dataset, settings):
        self.eval_set, self.settings = evaluation_sets(study, settings)[dataset], settings

    def found(self, record, replicate=0):
        """The trials and notes of a record, by its number or its name."""
        names = [source.record for source in self.eval_set.sources]
        index = names.index(record) if isinstance(record, str) else record
        return list(self.eval_set.trials(index, self.settings, replicate))

    def trials(self, record, replicate=0):
        found = self.found(record, replicate)
        return [trial for trial in found if isinstance(trial, Trial) and trial.is_open]

    def results(self, trial, more=(), track=None, measure=None):
        scoring = self.eval_set.scoring
        lineup = [*scoring.lineup(trial, self.settings), *more]
        track = track or self.eval_set.tracks[0]
        return evaluate(trial, track, lineup, measure or scoring.measure, self.settings)


@pytest.fixture(scope="session")
def evaluation():
    return InProcess
