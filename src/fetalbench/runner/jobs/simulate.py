"""The job that writes a study's simulated records, for the scoring jobs and for any other use."""

import json
import re
from pathlib import Path
from typing import Any

from fetalbench.datasets.keep import files_of, keep_record, labels_of
from fetalbench.io.tables import write_csv
from fetalbench.runner.spec import StudySpec
from fetalbench.support.atomic import whole_file

_SHEET = ["record", "file", "subject", "abdominal", "beats", "reference_fhr"]


def simulate_study(spec_file: str, records: str, listing: str) -> None:
    """`records` gets a folder per data set, with the first replicate and a sample sheet of it."""
    spec = StudySpec.read(spec_file)
    listed: dict[str, list[dict[str, Any]]] = {}
    with whole_file(records) as folder:
        folder.mkdir()
        for eval_set in spec.eval_sets:
            name, rows = eval_set.dataset.name, []
            for index in range(eval_set.size):
                record = eval_set.record(index, spec.settings)
                source = record.source
                file = Path(name, re.sub(r"[^\w.-]+", "_", source.record) + ".mat")
                keep_record(record, folder / file)
                labels = labels_of(record, folder / file) | {"file": str(records / file)}
                listed.setdefault(name, []).append(labels)
                known = (source.abdominal, files_of(file)[2].name, source.reference_fhr)
                rows.append((source.record, file.name, source.subject, *known))
            write_csv(folder / name / "samples.csv", _SHEET, rows)
    with whole_file(listing) as scratch:
        scratch.write_text(json.dumps(listed, default=lambda a: a.tolist()), encoding="utf-8")
