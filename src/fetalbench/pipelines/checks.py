"""What is wrong with a job whatever its file, so that a batch can stop before it starts."""

import inspect
from pathlib import Path

from fetalbench.auto.ecg.segments import CANCELLERS
from fetalbench.errors import InputError, require_choice
from fetalbench.io.options import ReadOptions
from fetalbench.methods.lookup import find_method
from fetalbench.methods.tasks import FECG, FPCG
from fetalbench.pipelines.job import Job
from fetalbench.support.fingerprint import digest, digest_sources, module_file


def check_job(job: Job) -> str:
    """Returns a digest of its options, and of the code that it will run."""
    module, options = f"fetalbench.pipelines.{job.kind}", job.processing
    known = list(inspect.signature(job.process).parameters)
    if unknown := sorted(set(options) - set(known[1:])):
        raise InputError(f"{job.kind} has no option {unknown[0]!r}. Use {', '.join(known[1:])}.")
    reading = ReadOptions(**job.reading)
    require_choice("--cancel", options.get("cancel", "auto"), CANCELLERS)
    workdir = Path(options.get("workdir", ""))
    task = FECG if job.kind == "ecg" else FPCG
    method = find_method(options.get("method", "auto"), task, workdir=workdir)
    own = sorted((workdir / "workflow/methods").glob("*.*")) if method.is_added else []
    ours = digest_sources([module_file(module), module_file("fetalbench.pipelines.job")])
    chosen = {k: v for k, v in options.items() if k != "workdir" and v not in (None, "", "auto")}
    theirs = [path.read_bytes() for path in own if path.is_file()]
    return digest(repr([job.kind, job.format, reading, sorted(chosen.items()), ours, theirs]))
