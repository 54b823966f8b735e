"""Print figures of the manual that no study gives: python docs/scripts/measure.py PART [DATA]

PART is codec, unlabelled, sound-band or single-reference. DATA is the folder of the
public data sets.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import welch

import fetalbench
from fetalbench.auto.ecg.beats import detect_in_abdominal
from fetalbench.codec.files import compressed_chunks, write_compressed
from fetalbench.datasets.public.ninfea import DOPPLER_BEATS
from fetalbench.evaluate.loop import evaluate
from fetalbench.io.leads import lead_roles
from fetalbench.metrics.compression import coding_error
from fetalbench.recording import Floats, Recording
from fetalbench.runner.scope import evaluation_sets
from fetalbench.runner.settings import load_settings
from fetalbench.studies.extraction.scoring import compared, measure

PATTERNS = {"cinc2013": "*.hea", "ninfea": "*.hea", "nifecgdb": "*.edf", "daisy": "*.dat"}


def records(data: Path, name: str) -> list[tuple[str, Recording, list[int], list[int]]]:
    """Each record's name and content, and its abdominal and thoracic leads."""
    found = []
    for file in sorted((data / name).glob(PATTERNS[name])):
        recording = fetalbench.read_recording(file)
        roles = lead_roles(recording, None, "6,7,8" if name == "daisy" else None)
        found.append((file.stem, recording, *roles))
    return found


def codec(data: Path) -> None:
    """Of the abdominal leads: the size against 16-bit samples, and each lead's error."""
    for name in ("cinc2013", "ninfea", "daisy"):
        chosen = [
            Recording(r.samples[:, at], r.fs, ("lead",) * len(at), ("uV",) * len(at))
            for _, r, at, _ in records(data, name)
        ]
        for level in range(1, 6) if chosen else ():
            ratios, errors = [], []
            for recording in chosen:
                with tempfile.TemporaryDirectory() as folder:
                    write_compressed(file := Path(folder, "a.fbz"), recording, level)
                    ratios.append(2 * recording.samples.size / file.stat().st_size)
                    errors += [
                        *coding_error(recording.samples, compressed_chunks(file)).mse_percent
                    ]
            print(
                f"{name} ({len(chosen)}), level {level}: median ratio {np.median(ratios):.1f}, "
                f"lowest {min(ratios):.1f}; median MSE {np.nanmedian(errors):.2g} %, "
                f"highest {np.nanmax(errors):.2g} %"
            )


def rhythm_in(leads: Floats, fs: float) -> str:
    found = detect_in_abdominal(leads, fs)
    if not found.credible:
        return "none"
    return f"{len(found.beats)} beats at {found.fhr_bpm:.0f} bpm, coverage {found.coverage:.2f}"


def unlabelled(data: Path) -> None:
    for name in ("daisy", "ninfea", "nifecgdb"):
        for record, recording, *roles in records(data, name):
            belly, chest = (rhythm_in(recording.samples[:, at], recording.fs) for at in roles)
            doppler = f"; Doppler has {DOPPLER_BEATS[record]}" if name == "ninfea" else ""
            print(f"{name} {record}: {belly}{doppler}; in the thoracic leads: {chest}")


def sound_band(data: Path) -> None:
    shares = []
    for file in sorted((data / "sufhsdb").glob("f*.wav")):
        recording = fetalbench.read_recording(file)
        hz, power = welch(recording.samples[:, 0], recording.fs, nperseg=round(4 * recording.fs))
        shares.append(power[(hz >= 20) & (hz <= 120)].sum() / power.sum())
    print(f"sufhsdb ({len(shares)}): a median {np.median(shares):.1%} of the power is at 20-120 Hz")


def single_reference(_: Path) -> None:
    """Medians by lead, of the simulated set of `extraction` under other settings."""
    turns = [{"chest_turn_rad": float(np.radians(turn))} for turn in range(-135, 181, 45)]
    for options in [*turns, {"noise_offset_db": -40}, {"dipole_lag_rad": 0.035}]:
        with tempfile.TemporaryDirectory() as empty:
            settings = load_settings(Path(empty), {"extraction": {"synthetic": options}})
        records, methods = evaluation_sets("extraction", settings)["synthetic"], compared(settings)
        table = pd.DataFrame(
            {"record": index, "lead": one.trial.group, "method": one.method.name, **one.scores}
            for index in range(records.size)
            for trial in records.trials(index, settings)
            for one in evaluate(trial, "blind", methods[:3], measure, settings)
        ).pivot(index=["record", "lead"], columns="method")
        mother, sir = table["maternal_amplitude"], table["sir"]
        columns = {f"{m} leaves (%)": 100 * mother[m] / mother["raw"] for m in ("sr", "mr")}
        columns |= {"raw mother (µV)": mother["raw"], "SIR, mr − sr (dB)": sir["mr"] - sir["sr"]}
        print(options, pd.DataFrame(columns).groupby("lead").median().round(1), sep="\n")


PARTS = {
    "single-reference": single_reference,
    "codec": codec,
    "unlabelled": unlabelled,
    "sound-band": sound_band,
}

if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in PARTS:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", fetalbench.InputWarning)
    PARTS[sys.argv[1]](Path(sys.argv[2] if sys.argv[2:] else "data"))
