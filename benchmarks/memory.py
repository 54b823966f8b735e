"""Each rule's memory on simulated records as large as the public data sets' largest.

The SLURM profile must ask for half as much again.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.measure import print_header, print_row
from benchmarks.processes import cost_of

MARGIN = 1.5
PROFILE = Path(__file__).parents[1] / "workflow/profiles/slurm/config.yaml"
_STAGES = {"simulate.log": "simulate", "test": "analyse", "plot.log": "summarise"}


def _write_data(data: Path) -> None:
    import numpy as np
    import soundfile

    from fetalbench.io.export import export
    from fetalbench.recording import LazyRecording
    from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
    from fetalbench.simulate.pregnancy import simulate_pregnancy

    rng = np.random.default_rng(0)

    def write(
        name: str, format: str, fs: int, minutes: int, belly: list[str], chest: list[str]
    ) -> None:
        woman = simulate_pregnancy(rng, fs, 60)
        mixed = woman.abdominal() @ (np.eye(4, len(belly)) + rng.normal(0, 0.3, (4, len(belly))))
        x = np.tile(np.c_[mixed, woman.thoracic()[:, : len(chest)]], (minutes, 1))
        beats = (woman.fetal_beats + 60 * fs * np.arange(minutes)[:, None]).ravel()
        (stem := data / name).parent.mkdir(parents=True, exist_ok=True)
        x += rng.normal(0, 0.3, x.shape)
        if format == "matonia":
            np.c_[10 * x, 0 * x].astype(">i2").tofile(f"{stem}.ecg")
            np.savetxt(str(stem).replace("abSignals", "Fetal_R") + ".txt", beats + 1, "%d")
        else:
            export(
                stem, format, LazyRecording(x, fs, (*belly, *chest), ("uV",) * x.shape[1]), beats
            )

    four = [f"Abdomen_{n}" for n in range(1, 5)]
    others = [f"uni_abd{n}" for n in range(1, 25)] + [f"dc{n}" for n in range(7)]
    write("ninfea/1", "wfdb", 2048, 2, others, ["bi_tho1", "bi_tho2", "bi_tho3"])
    write("nifecgdb/long", "edf", 1000, 47, four, ["Thorax_1", "Thorax_2"])
    write("matonia/B1_abSignals_01", "matonia", 500, 20, four, [])
    for part in ("mecg", "fecg1", "noise1", "noise2"):
        write(
            f"fecgsyndb/sub01_c0_{part}", "wfdb", 250, 5, [f"c{n}" for n in range(32)], ["a", "b"]
        )
    (data / "fecgsyndb/sub01_c0_fecg1.fqrs").rename(data / "fecgsyndb/sub01_c0_fecg1.qrs")
    sound = simulate_sounds(rng, SoundSettings(duration_s=140, fs=44_100)).noisy
    (data / "sufhsdb").mkdir()
    soundfile.write(data / "sufhsdb/f1.wav", np.c_[sound, sound] / np.abs(sound).max(), 44_100)


def main() -> int:
    requests, largest = yaml.safe_load(PROFILE.read_text())["set-resources"], {}
    with TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "benchmarks.memory", folder / "data"], check=True)
        os.environ["FETALBENCH_JOB_SERVER"] = ""  # each job starts by itself, as on a cluster
        cost_of("run", "--workdir", folder)
        for log in (folder / "results/logs").glob("*/**/*.log"):
            study, where, *_ = log.relative_to(folder / "results/logs").parts
            rule = _STAGES.get(where, f"score_{study}")
            for megabytes in re.findall(r"processor time and (\d+) MB", log.read_text()):
                largest[rule] = max(largest.get(rule, (0, "")), (int(megabytes), where))
    print_header("rule", "largest job", "on", "request")
    asked = {rule: int(requests[rule]["mem_mb"].split()[0]) for rule in largest}
    for rule, (megabytes, where) in sorted(largest.items()):
        print_row(f"`{rule}`", f"{megabytes} MB", where.removesuffix(".log"), f"{asked[rule]} MB")
    return int(any(MARGIN * largest[rule][0] > asked[rule] for rule in largest))


if __name__ == "__main__":
    _write_data(Path(sys.argv[1]))
