"""A method that is added as a Snakemake rule: its paths, and a run of it outside a study."""

import json
import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.exchange import Answer, read_answers, write_noisy
from fetalbench.methods.added.weights import files_of
from fetalbench.methods.method import Observation
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.atomic import temporary_folder
from fetalbench.support.cores import available_cores
from fetalbench.support.home import HOME, RESULTS, WEIGHTS, WORK, usable_caches
from fetalbench.support.processes import Tether

RUN_METHOD = HOME / "workflow/scripts/run_method.py"
_LINES_SHOWN = 15


class RuleFiles:
    """What `method(...)` returns in workflow/methods/*.smk: the paths for the method's rule."""

    def __init__(self, name: str, format: str, exchange: Path, logs: Path, params: Any) -> None:
        self.examples = (
            f"{WORK}/examples/{name}/{{version}}"  # these three are for a rule that fits
        )
        self.weights = f"{WEIGHTS}/{name}/{{version}}"
        self.fit_log = f"{RESULTS}/logs/fit/{name}/{{version}}.log"
        self.noisy = f"{exchange}/{name}/{{job}}.noisy.{format}"
        self.denoised = f"{exchange}/{name}/{{job}}.denoised.{format}"
        self.log = f"{logs}/{name}/{{job}}.log"
        self.params: dict[str, Any] = params


def guard_command(limit_s: float, kind: str = "method") -> str:
    """What a rule's command starts with, followed by its input, its output and the program."""
    script = str(HOME / "workflow/scripts/guard.py")
    return shlex.join([sys.executable, "-P", script, kind, str(limit_s)])


def needs_conda(rule_files: Iterable[Path]) -> bool:
    """Unless told to use conda, Snakemake would run a rule outside its environment, silently."""
    for path in rule_files:
        if any(line.strip().startswith("conda:") for line in read_text(path).splitlines()):
            if not shutil.which("conda") and "CONDA_EXE" not in os.environ:
                raise InputError(
                    f"{path} asks for a conda environment, but conda is not on the PATH. "
                    "Install conda, or remove the rule's `conda:` line."
                )
            return True
    return False


def run_rule(
    added: AddedMethod,
    parameters: dict[str, Any],
    limit_s: float,
    workdir: Path,
    seen: Sequence[Observation],
) -> list[Callable[[], Any]]:
    """One job in `workdir`. Each call returns an observation's output, or raises its failure."""
    task = ADDABLE[added.task]
    with temporary_folder() as folder:
        this = RuleFiles(added.name, added.format, folder, folder, parameters)
        noisy, denoised, log = (
            Path(path.replace("{job}", "leads")) for path in (this.noisy, this.denoised, this.log)
        )
        named = ((str(number), lead) for number, lead in enumerate(seen, start=1))
        write_noisy(noisy, named, task, parameters, files_of(added))
        config: dict[str, Any] = {
            "rule": str(added.file.resolve()),
            "folder": str(folder),
            "params": parameters,
        }
        config["time_limit_s"] = limit_s
        (folder / "config.json").write_text(json.dumps(config), encoding="utf-8")
        cores = str(available_cores())
        command = [sys.executable, "-P", "-m", "snakemake", str(denoised), "--cores", cores]
        command += ["--snakefile", str(HOME / "workflow/one_method.smk"), "--nolock", "--notemp"]
        command += ["--configfile", str(folder / "config.json")]
        command += ["--sdm", "conda"] if needs_conda([added.file]) else []
        with (folder / "snakemake.log").open("wb") as said, Tether() as tether:
            variables = usable_caches(folder)
            status = tether.start(command, variables, cwd=workdir, stdout=said, stderr=said).wait()
        if status:
            texts = (p.read_text(errors="replace") for p in (log, Path(said.name)) if p.is_file())
            lines = next(filter(None, map(str.strip, texts)), "").splitlines()[-_LINES_SHOWN:]
            raise InputError(
                f"The rule in {added.file} failed. Mend it; it printed:\n" + "\n".join(lines)
            )
        answers = read_answers(denoised, added.name)

    def output_of(position: int) -> Any:
        return answers.get(position, Answer()).timed(task, added.format).output

    return [partial(output_of, position) for position in range(len(seen))]
