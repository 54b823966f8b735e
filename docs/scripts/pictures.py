"""Draw the pictures of the README and the manual: python docs/scripts/pictures.py DATA

DATA is the folder of the public data sets, and must hold adfecgdb/r04.edf with its beats.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import wfdb
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import fetalbench
from fetalbench.recording import Floats
from fetalbench.report.plots import BLUE, ORANGE, panels
from fetalbench.support.home import HOME

IMAGES = Path(__file__).parents[1] / "images"
DARK = "#444444"
SHOWN_S = 5.0


def draw(axes: Axes, lead: Floats, fs: float, start_s: float, **style: object) -> None:
    shown = np.arange(round(start_s * fs), round((start_s + SHOWN_S) * fs))
    axes.plot(shown / fs, lead[shown], **{"linewidth": 0.8, **style})
    axes.set(xlim=(start_s, start_s + SHOWN_S), ylabel="Voltage (µV)")


def save(figure: Figure, name: str) -> None:
    figure.axes[-1].set_xlabel("Time (s)")
    figure.savefig(IMAGES / name, dpi=130)
    print(f"Wrote {IMAGES / name}")


def real_recording(data: Path) -> None:
    """The middle of the record, in the lead that `ecg` finds clearest. Nothing is picked by eye."""
    file = data / "adfecgdb/r04.edf"
    result = fetalbench.process_ecg(file)
    fs, start_s = result.signal.fs, round(result.signal.duration_s / 2)
    figure, ((before,), (after,)) = panels(2, 1, 2.9, sharex=True)
    draw(before, result.before, fs, start_s, color=DARK)
    draw(after, result.signal.samples[:, result.clearest], fs, start_s, color=BLUE)
    beats_s = wfdb.rdann(str(file), "qrs").sample / fs
    marks = np.full(len(beats_s), 0.9)
    after.plot(beats_s, marks, "v", color=ORANGE, transform=after.get_xaxis_transform())
    after.margins(y=0.3)
    lead = result.summary["clearest_lead"]
    before.set_title(f"Before: lead {lead}. The largest spikes are the mother's.", loc="left")
    after.set_title(
        "After: the fetal ECG, magnified. Triangles mark the beats that a scalp lead shows.",
        loc="left",
    )
    save(figure, "before-after.png")


def tutorial() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = "-m fetalbench simulate ecg --out try.csv --seed 1 --duration 30"
        subprocess.run([sys.executable, *command.split()], cwd=folder, check=True)
        recording = fetalbench.read_recording(Path(folder, "try.csv"))
        truth = fetalbench.read_recording(Path(folder, "try_truth.csv"))
    result = fetalbench.process_ecg(recording)
    figure, ((before,), (after,)) = panels(2, 1, 3.2, sharex=True)
    lead = 0
    draw(before, recording.samples[:, lead], truth.fs, 10, color=DARK)
    draw(after, truth.samples[:, lead], truth.fs, 10, color=ORANGE, linewidth=2.5)
    draw(after, result.signal.samples[:, lead], truth.fs, 10, color=BLUE)
    before.set_title("The first simulated lead, with the mother, the fetus and noise", loc="left")
    after.set_title(
        "The cleaned lead, magnified (thin, blue) over the truth (thick, orange)", loc="left"
    )
    save(figure, "tutorial.png")


def rule_graph() -> None:
    """It needs Graphviz's `dot`."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "--rulegraph", "-s", HOME / "Snakefile"]
        graph = subprocess.check_output(command, cwd=folder)
    subprocess.run(["dot", "-Tsvg", "-o", IMAGES / "rulegraph.svg"], input=graph, check=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    real_recording(Path(sys.argv[1]))
    tutorial()
    rule_graph()
