"""The job that keeps a study's simulated records as files. It runs only on request."""

import re
from pathlib import Path

from fetalbench.datasets.keep import files_of, keep_record
from fetalbench.io.tables import write_csv
from fetalbench.runner.spec import StudySpec
from fetalbench.support.atomic import whole_file

_SHEET = ["record", "file", "subject", "abdominal", "beats", "reference_fhr"]


def keep_simulated(spec_file: str, output: str) -> None:
    """A folder per data set, with the first replicate's records and a sample sheet of them."""
    spec = StudySpec.read(spec_file)
    with whole_file(output) as folder:
        folder.mkdir()
        for eval_set in spec.eval_sets:
            rows = []
            for index in range(eval_set.size):
                record = eval_set.record(index, spec.settings)
                source = record.source
                file = Path(re.sub(r"[^\w.-]+", "_", source.record) + ".mat")
                keep_record(record, folder / eval_set.dataset.name / file)
                known = (source.abdominal, files_of(file)[2].name, source.reference_fhr)
                rows.append((source.record, file.name, source.subject, *known))
            write_csv(folder / eval_set.dataset.name / "samples.csv", _SHEET, rows)
