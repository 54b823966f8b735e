"""`ecg` and `pcg` with an extractor or a detector in place of one of their steps."""

import numpy as np
import pytest

import fetalbench
from fetalbench import InputError, InputWarning
from fetalbench.datasets.examples import ecg_example, pcg_example
from fetalbench.metrics.fidelity import true_snr


@pytest.fixture(scope="module")
def record():
    return ecg_example(0, 20)


@pytest.fixture
def add(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "workflow/methods").mkdir(parents=True)

    def write(task, returns):
        function = "extract" if task == "extract" else "detect"
        code = f"import numpy as np\nTASK = {task!r}\ndef {function}(x, fs): return {returns}"
        (folder / "mine.py").write_text(code)

    return write


def test_an_extractor_gives_the_signal(record, add):
    add("extract", "x / 2")
    result = fetalbench.process_ecg(record.recording, method="mine")
    np.testing.assert_allclose(result.signal.samples, record.recording.samples[:, :4] / 2)
    assert result.fhr_bpm == pytest.approx(record.source.reference_fhr, abs=3)


def test_a_detector_gives_the_beats_at_which_the_fetus_is_separated(record, add, tmp_path):
    beats = np.delete(record.recording.beats, 20)
    add("detect", beats.tolist())
    with pytest.warns(InputWarning, match="The beats are those of mine"):
        result = fetalbench.process_ecg(record.recording, method="mine")
    np.testing.assert_array_equal(result.beats, beats)
    assert np.isnan(result.rate.confidence).all() and result.steps["Detector"] == "mine"
    assert true_snr(result.signal.samples.ravel(), record.clean.ravel()) > 3
    result.save(tmp_path / "out")


@pytest.mark.filterwarnings("ignore::fetalbench.InputWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(
    "returns",
    [
        "[]",
        "[0, len(x) - 1]",
        "[5, 6, 7, 8, 9]",
        "np.arange(0, len(x), 3000)",
        "np.arange(0, len(x), 9000)",
        "np.arange(0, len(x), 330)",
        "np.unique(np.random.default_rng(0).integers(len(x), size=40))",
    ],
)
def test_any_series_of_beats_is_measured_and_saved(record, add, tmp_path, returns):
    add("detect", returns)
    result = fetalbench.process_ecg(record.recording, method="mine")
    expected = []
    for beat in eval(returns, {"np": np, "x": record.clean}):  # two within 0.12 s count as one
        expected += [beat] if not expected or beat - expected[-1] > 120 else []
    np.testing.assert_array_equal(result.beats, expected)
    assert np.isfinite(result.signal.samples).all()
    result.save(tmp_path / "out")


def test_a_method_is_told_what_it_lacks(record):
    with pytest.raises(InputError, match="lms needs a chest lead"):
        fetalbench.process_ecg(record.recording, thoracic="none", method="lms")


def test_a_detector_of_sounds_gives_the_rate(add, tmp_path):
    add("detect-sounds", "np.arange(0, len(x), fs / 2)")
    with pytest.warns(InputWarning, match="The beats are those of mine"):
        result = fetalbench.process_pcg(pcg_example(0, 10).recording, method="mine")
    assert (result.fhr_bpm, len(result.beats), result.steps["Cleaning"]) == (120, 20, "auto")
    result.save(tmp_path / "out")
