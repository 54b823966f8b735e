"""What is wrong with a job whatever its file, so that a batch can stop before it starts."""

import inspect
from pathlib import Path

from fetalbench.auto.ecg.segments import CANCELLERS
from fetalbench.errors import InputError, require_choice
from fetalbench.io.options import ReadOptions
from fetalbench.methods.lookup import find_method
from fetalbench.methods.tasks import DETECT, DETECT_SOUNDS, EXTRACT, FECG, FPCG, SEPARATE
from fetalbench.pipelines.job import Job
from fetalbench.support.fingerprint import digest, digest_code, module_file


def check_job(job: Job) -> str:
    """Returns a digest of its options, and of the code that it will run."""
    module, options = f"fetalbench.pipelines.{job.kind}", job.processing
    known = list(inspect.signature(job.process).parameters)
    if unknown := sorted(set(options) - set(known[1:])):
        raise InputError(f"{job.kind} has no option {unknown[0]!r}. Use {', '.join(known[1:])}.")
    reading = ReadOptions(**job.reading)
    require_choice("--cancel", options.get("cancel", "auto"), CANCELLERS)
    workdir = Path(options.get("workdir", ""))
    tasks = (SEPARATE, FECG, EXTRACT, DETECT) if job.kind == "ecg" else (FPCG, DETECT_SOUNDS)
    method = find_method(options.get("method", "auto"), *tasks, workdir=workdir)
    code = [digest_code([module_file(module), module_file(Job.__module__)]), method.digest]
    chosen = {k: v for k, v in options.items() if k != "workdir" and v not in (None, "", "auto")}
    return digest(
        repr([job.kind, job.format, job.start_time, reading, sorted(chosen.items()), code])
    )
