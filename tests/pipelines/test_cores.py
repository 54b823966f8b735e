import numpy as np
import pytest

from fetalbench import InputError, Recording, process_ecg, read_recording
from fetalbench.io.write import write_recording
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.support import cores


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


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/slurm/job/step",
            {
                "slurm/job/cpu.max": "50000 100000",
                "slurm/job/step/cpu.max": "max 100000",
                "slurm/memory.max": "3000",
                "slurm/job/memory.max": "max",
            },
        ),
        (
            "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "3000",
            },
        ),
    ],
)
def test_the_limits_of_a_cgroup_count(tmp_path, monkeypatch, groups, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_ROOT", tmp_path)
    assert (cores.available_cores(), cores.available_cores(3)) == (1, 3)
    np.save(tmp_path / "r.npy", np.ones(200))
    with pytest.raises(InputError, match="memory"):
        read_recording(tmp_path / "r.npy", 100)
