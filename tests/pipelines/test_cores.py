import numpy as np
import pytest

from fetalbench import Recording, process_ecg
from fetalbench.io.write import write_recording
from fetalbench.simulate.pregnancy import simulate_pregnancy


@pytest.mark.filterwarnings("ignore::fetalbench.InputWarning")
def test_results_are_the_same_on_any_cores_and_from_python(tmp_path, cli):
    leads = simulate_pregnancy(np.random.default_rng(0), 250, 180, -12).abdominal()[:, :2]
    leads[20_000:20_500] = np.nan
    recording = Recording(leads, 250, ("abd1", "abd2"), ("uV", "uV"))
    write_recording(tmp_path / "r.npz", recording)
    process_ecg(recording).save(tmp_path / "1")
    assert cli("ecg", "r.npz", "--out", "3", "--cores", 3, cwd=tmp_path).returncode == 0
    for name in ("signal.csv", "beats.csv", "trace.csv", "average_beat.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()
