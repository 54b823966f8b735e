"""A method that is added as a Snakemake rule: its paths, and a run of it outside a study."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fetalbench.errors import InputError
from fetalbench.home import HOME
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.exchange import read_denoised, write_noisy
from fetalbench.methods.method import Observation

_LINES_SHOWN = 15


class RuleFiles:
    """What `method(...)` returns in workflow/methods/*.smk: the paths for the method's rule."""

    def __init__(self, name: str, format: str, exchange: Path, logs: Path, params: Any) -> None:
        self.noisy = f"{exchange}/{name}/{{job}}.noisy.{format}"
        self.denoised = f"{exchange}/{name}/{{job}}.denoised.{format}"
        self.log = f"{logs}/{name}/{{job}}.log"
        self.params: dict[str, Any] = params


def conda_flags(rule_files: Iterable[Path]) -> list[str]:
    """Unless told to use conda, Snakemake would run a rule outside its environment, silently."""
    for path in rule_files:
        if any(line.strip().startswith("conda:") for line in read_text(path).splitlines()):
            if not shutil.which("conda") and "CONDA_EXE" not in os.environ:
                raise InputError(
                    f"{path} asks for a conda environment, but conda is not on the PATH. "
                    "Install conda, or remove the rule's `conda:` line."
                )
            return ["--software-deployment-method", "conda"]
    return []


def run_rule(
    added: AddedMethod, parameters: dict[str, Any], workdir: Path, seen: Sequence[Observation]
) -> list[Any]:
    """The rule's output for each observation, from one job in `workdir`."""
    with TemporaryDirectory(prefix="fetalbench-") as scratch:
        folder = Path(scratch)
        this = RuleFiles(added.name, added.format, folder, folder, parameters)
        noisy, denoised, log = (
            Path(path.replace("{job}", "leads")) for path in (this.noisy, this.denoised, this.log)
        )
        write_noisy(noisy, ((str(number), lead) for number, lead in enumerate(seen, start=1)))
        config = {"rule": str(added.file.resolve()), "folder": scratch, "params": parameters}
        (folder / "config.json").write_text(json.dumps(config), encoding="utf-8")
        command = [sys.executable, "-P", "-m", "snakemake", str(denoised), "--cores", "all"]
        command += ["--snakefile", str(HOME / "workflow/one_method.smk"), "--nolock", "--notemp"]
        command += ["--configfile", str(folder / "config.json"), *conda_flags([added.file])]
        done = subprocess.run(command, cwd=workdir, capture_output=True, text=True)
        if done.returncode:
            output = log.read_text(errors="replace") if log.is_file() else ""
            lines = (output.strip() or done.stderr.strip()).splitlines()[-_LINES_SHOWN:]
            raise InputError(
                f"The rule in {added.file} failed. Mend it; it printed:\n" + "\n".join(lines)
            )
        outputs, _ = read_denoised(denoised, added.name)
    return [outputs.get(position) for position in range(len(seen))]
