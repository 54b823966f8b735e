"""The folder of one recording: its tables, its other formats and its page."""

import json
import pickle
import subprocess
from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
import soundfile
import wfdb

import fetalbench
from fetalbench.io.beats import read_beats
from fetalbench.io.export import export
from fetalbench.io.formats.edf_writer import record_of
from fetalbench.pipelines.findings import RateCurve
from fetalbench.recording import LazyRecording
from fetalbench.simulate.pregnancy import simulate_pregnancy

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.InputWarning")
FS = 500
NAMES = (
    "</script><script>alert(1)</script>",
    "=1+1",
    "Bauch ü 3, a long name",
    "Bauch ü 3, a long one",
)


@pytest.fixture(scope="module")
def woman():
    return simulate_pregnancy(np.random.default_rng(3), FS, 30.002, -10, 20, 80, 140)


@pytest.fixture(scope="module")
def result(woman):
    samples = woman.abdominal()
    samples[10 * FS : 14 * FS] = np.nan
    return fetalbench.process_ecg(fetalbench.Recording(samples, FS, NAMES, ("uV",) * 4), "1-4")


def test_trace_gap_and_summary(result, woman, tmp_path):
    pickle.loads(pickle.dumps(result)).save(tmp_path)
    trace, summary = (
        pd.read_csv(tmp_path / "trace.csv"),
        json.loads((tmp_path / "summary.json").read_text()),
    )
    assert list(trace) == ["time_s", "fhr_bpm", "mhr_bpm"] and set(trace.time_s.diff()[1:]) == {
        0.25
    }
    assert trace[trace.time_s.between(10, 14)].iloc[:, 1:].isna().all(axis=None)
    beats_s, known = woman.fetal_beats / FS, trace.dropna()
    true = 60 / np.diff(beats_s)[np.searchsorted(beats_s, known.time_s) - 1]
    assert np.median(np.abs(known.fhr_bpm - true)) < 1 and abs(known.mhr_bpm.median() - 80) < 3
    assert 4 <= summary["longest_gap_s"] < 5.5
    assert summary["coverage"] == pytest.approx(trace.fhr_bpm.notna().mean(), abs=1e-4)
    assert summary["stv_ms"] > 0 and any("ten minutes" in note for note in summary["notes"])


def test_the_average_beat_is_the_true_one_within_its_error(result, woman, tmp_path):
    result.save(tmp_path)
    table = pd.read_csv(tmp_path / "average_beat.csv")
    assert list(table)[2] == "'=1+1" and list(table)[5] == f"{NAMES[0]}_se"
    lags = np.rint(table.time_s.to_numpy() * FS).astype(int)
    true = woman.abdominal(woman.fetal)[result.beats[2:-2, None] + lags].mean(axis=0)
    apart = (table.iloc[:, 1:5] - true).to_numpy()
    apart -= apart.mean(axis=0)
    assert np.abs(apart).max() < 0.08 * np.ptp(true)
    assert np.mean(np.abs(apart) < 3 * table.iloc[:, 5:].to_numpy()) > 0.85


def test_noise_alone_gives_null_with_a_reason(tmp_path):
    noise = np.random.default_rng(0).normal(size=(20 * FS, 2))
    found = fetalbench.process_ecg(fetalbench.Recording(noise, FS, ("abd1", "abd2"), ("uV", "uV")))
    found.save(tmp_path, "edf")
    summary = found.summary
    assert [summary[key] for key in ("stv_ms", "pr_ms", "qrs_ms", "qt_ms", "t_qrs")] == [None] * 5
    assert (summary["coverage"], summary["longest_gap_s"]) == (0, 20) and summary["notes"]
    assert len(pd.read_csv(tmp_path / "average_beat.csv")) == 0


def test_edf_as_mne_reads_it(result, tmp_path):
    result.save(tmp_path, "edf")
    raw, signal = (
        mne.io.read_raw_edf(tmp_path / "signal.edf", verbose="error"),
        result.signal.samples,
    )
    assert raw.info["sfreq"] == FS and len(set(raw.ch_names)) == 4
    np.testing.assert_allclose(
        raw.get_data().T[: len(signal)] * 1e6, np.nan_to_num(signal), atol=2e-3
    )
    notes = raw.annotations
    np.testing.assert_allclose(notes.onset[notes.description == "fetal beat"], result.beats / FS)
    assert notes.duration[notes.description == "BAD gap"].tolist() == [4.0]
    np.testing.assert_array_equal(read_beats(tmp_path / "signal.edf", FS), result.beats)


@pytest.mark.parametrize(
    ("fs", "length"), [(333, 4001), (257.5, 3000), (1000 / 3, 3001), (2048, 15_351)]
)
@pytest.mark.parametrize("format", ["edf", "wfdb"])
@pytest.mark.parametrize("size", [1e-3, 1.0, 3e5])
def test_any_rate_length_and_size_is_kept(tmp_path, format, fs, length, size):
    x = size * np.random.default_rng(0).uniform(-1, 1, (length, 1))
    export(tmp_path / "s", format, LazyRecording(x, fs, ("a",), ("uV",)), np.array([5, 900]))
    back = fetalbench.read_recording(tmp_path / ("s.edf" if format == "edf" else "s.hea"))
    assert back.fs == pytest.approx(fs, rel=1e-7) and 0 <= len(back.samples) - length < 2 * fs
    np.testing.assert_allclose(back.samples[:length], x, atol=1e-4 * size)


def test_wfdb_as_its_package_reads_it(result, tmp_path):
    result.save(tmp_path, "wfdb")
    record = wfdb.rdrecord(str(tmp_path / "signal"))
    assert (record.fs, record.units, record.sig_name[1]) == (FS, ["uV"] * 4, "=1+1")
    np.testing.assert_allclose(record.p_signal, result.signal.samples, atol=2e-3)
    np.testing.assert_array_equal(wfdb.rdann(str(tmp_path / "signal"), "fqrs").sample, result.beats)


def test_mat_as_octave_reads_it(result, tmp_path, enabled):
    enabled("OCTAVE", "Octave")
    result.save(tmp_path, "mat")
    script = "load signal.mat; printf('%g %s %s %.9g', fs, leads{2}, units{1}, x(beats(3), 2))"
    printed = subprocess.run(
        ["octave", "-qf", "--eval", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert printed.stdout == f"500 =1+1 uV {result.signal.samples[result.beats[2], 1]:.9g}"
    assert fetalbench.read_recording(tmp_path / "signal.mat").leads == NAMES


def test_wav_can_be_played(tmp_path):
    x = 40 * np.sin(2 * np.pi * 50 * np.arange(3330) / 333)[:, None]
    export(tmp_path / "s", "wav", LazyRecording(x, 333, ("pcg",), ("",)), np.array([]))
    sound, fs = soundfile.read(tmp_path / "s.wav")
    assert fs >= 8000 and len(sound) == 10 * fs and 0.85 < np.abs(sound).max() < 1
    assert np.corrcoef(sound[:: fs // 333], x[:, 0])[0, 1] > 0.999


def test_the_page_shows_names_as_text_and_moves_through_an_hour(result, tmp_path, visit):
    hour = np.tile(result.signal.samples[: 10 * FS], (360, 1))
    hour[1800 * FS :] *= 50
    recording, beats = replace(result.cleaned, rows=hour), np.arange(0, len(hour), FS // 4)
    nobody = RateCurve(*np.empty((3, 0)))
    long = replace(result, cleaned=recording, recorded=recording, beats=beats, maternal_rate=nobody)
    replace(long, sources=(tmp_path / "<img src=x onerror=alert(1)>.csv",)).save(tmp_path, "wfdb")
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1") == "<img src=x onerror=alert(1)>.csv"
    assert set(page.locator("#lead option").all_inner_texts()) == set(NAMES)
    # Three strips of 20 cm, which reach up to the 240 bpm of these beats.
    papers = page.locator("#trace .paper")
    assert papers.count() == 3 and "250" in page.locator("#trace text").all_text_contents()
    box = papers.first.bounding_box()
    assert (box["width"], box["height"]) == pytest.approx((20 * 96 / 2.54, 10 * 96 / 2.54), abs=5)

    def picture():
        return page.evaluate("document.getElementById('after').toDataURL()")

    start = picture()
    page.click("#later")
    assert page.inner_text("#shown") == "0:05 to 0:10 of 1:00:00" and picture() != start
    page.press("#position", "End")
    assert page.inner_text("#shown") == "59:55 to 1:00:00 of 1:00:00"
    page.locator("#trace .strip").nth(1).click()
    assert page.inner_text("#shown").startswith("29:")


@pytest.mark.parametrize("fs", [250, 333, 360, 500, 1000, 2048])
def test_a_reader_that_divides_gets_the_very_rate(fs):
    for length in np.random.default_rng(fs).integers(1000, 10**6, 200):
        count, micros = record_of(length, fs, 4)
        assert count / float(f"{micros / 1e6:.6f}") == fs
