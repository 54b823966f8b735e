import re
import shutil
import subprocess
import sys

import pytest

from fetalbench.support.home import HOME

TINY = """
studies: [fecg]
statistics: {bootstrap_samples: 100}
fecg:
  grid: {depths: [7], adaptations: [li]}
  synthetic: {records: 6, duration_s: 3}
"""


class Folder:
    """A working directory with a tiny study configured."""

    def __init__(self, path, cli):
        self.path, self.results, self._cli = path, path / "results", cli
        self.methods = path / "workflow/methods"
        path.mkdir(exist_ok=True)
        self.configure()

    def configure(self, more=""):
        (self.path / "config.yaml").write_text(TINY + more)

    def cli(self, *arguments, **options):
        done = self._cli(*arguments, cwd=self.path, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    def snakemake(self, *arguments):
        command = [sys.executable, "-m", "snakemake", "--snakefile", HOME / "Snakefile", *arguments]
        done = subprocess.run(command, cwd=self.path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    def planned(self, *arguments):
        """The jobs that a run would start, by rule."""
        done = self.cli("run", *arguments, "--", "--dry-run")
        counts = re.findall(r"(?m)^(\w+) +(\d+)$", done.stdout + done.stderr)
        return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}

    def tables(self):
        files = (
            path
            for path in self.results.rglob("*.csv")
            if "work" not in path.relative_to(self.results).parts
        )
        return {str(path.relative_to(self.results)): path.read_bytes() for path in files}


@pytest.fixture
def empty(tmp_path, cli):
    return Folder(tmp_path / "it's a folder", cli)


@pytest.fixture(scope="session")
def finished(tmp_path_factory, cli):
    """A finished run on one core, to be read and not changed."""
    folder = Folder(tmp_path_factory.mktemp("finished") / "a folder", cli)
    done = folder.cli("run", "--cores", "1")
    folder.output, folder.progress = done.stdout, done.stderr
    return folder


@pytest.fixture
def resumed(finished, tmp_path, cli):
    """A copy of the finished run, to be changed."""
    shutil.copytree(finished.path, tmp_path / "copy")
    return Folder(tmp_path / "copy", cli)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A copy of the checkout, to be edited. The commands run it."""
    clone = tmp_path / "clone"
    for name in ("src", "workflow", "profiles", "envs"):
        shutil.copytree(HOME / name, clone / name)
    (clone / "results/published").mkdir(parents=True)
    for name in ("Snakefile", "config.yaml", "results/published/findings.json"):
        shutil.copy(HOME / name, clone / name)
    monkeypatch.setenv("PYTHONPATH", str(clone / "src"))
    return clone
