"""Exports, as other people's readers see them. pyEDFlib refuses whatever breaks the standard."""

from datetime import datetime

import numpy as np
import pytest
import wfdb

from fetalbench.io.export import export
from fetalbench.recording import LazyRecording

RATES = (100, 125, 200, 250, 256, 333, 360, 499.7, 500, 512, 1000, 1000 / 3, 2048, 8000, 44_100)


def exported(seed, format, stem):
    rng, fs = np.random.default_rng(seed), RATES[seed % len(RATES)]
    leads = rng.choice([1, 4, 24, 64] if fs < 8000 else [1, 2])
    x = 10 ** rng.uniform(-3, 5) * rng.uniform(-1, 1, (round(rng.uniform(4, 14) * fs), leads))
    x[(gap := rng.integers(len(x))) : gap + rng.integers(2) * round(fs), 0] = np.nan
    start = datetime(rng.integers(1985, 2085), 2, 28, 23, 59, 50, seed % 2 * 125_000)
    names, beats = tuple(f"Bauch ä {n}" for n in range(leads)), np.arange(3, len(x), int(0.4 * fs))
    recording = LazyRecording(x, fs, names, ("µV",) * leads, start=start if seed % 4 else None)
    export(stem, format, recording, beats)
    return recording, beats


@pytest.mark.parametrize("seed", range(120))
def test_edf(tmp_path, seed):
    pyedflib = pytest.importorskip("pyedflib", reason="needs pyEDFlib, which .ci/run installs")
    recording, beats = exported(seed, "edf", tmp_path / "s")
    x, fs, path = recording.rows, recording.fs, tmp_path / "s.edf"
    with pyedflib.EdfReader(str(path)) as file:
        assert file.getSampleFrequencies() == pytest.approx(fs, rel=1e-7)
        back = np.transpose([file.readSignal(n) for n in range(file.signals_in_file)])
        np.testing.assert_allclose(back[: len(x)], np.nan_to_num(x), atol=1e-4 * np.nanmax(x))
        onsets, _, texts = file.readAnnotations()
        np.testing.assert_allclose(onsets[texts == "fetal beat"], beats / fs, atol=2e-6)
        assert ("BAD padding" in texts) == (len(back) > len(x))
        assert ("BAD gap" in texts) == np.isnan(x).any()
        start = recording.start or datetime(1985, 1, 1)
        assert file.getStartdatetime().replace(microsecond=0) == start.replace(microsecond=0)
        assert file.starttime_subsecond == 10 * start.microsecond
        header_bytes = 256 * (x.shape[1] + 2)
        assert (path.stat().st_size - header_bytes) / file.datarecords_in_file <= 61_440


@pytest.mark.parametrize("seed", range(30))
def test_wfdb(tmp_path, seed):
    recording, beats = exported(seed, "wfdb", tmp_path / "s")
    record = wfdb.rdrecord(str(tmp_path / "s"))
    assert (record.fs, record.base_datetime) == (pytest.approx(recording.fs), recording.start)
    x = recording.rows
    np.testing.assert_allclose(record.p_signal, x, atol=1e-4 * np.nanmax(x))
    np.testing.assert_array_equal(wfdb.rdann(str(tmp_path / "s"), "fqrs").sample, beats)
