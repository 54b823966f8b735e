"""The data sets whose original files we lack, on stand-ins in their reported layouts."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from fetalbench import read_recording
from fetalbench.auto.ecg.beats import detect_in_abdominal
from fetalbench.datasets.public import baldazzi, niferca
from fetalbench.errors import InputError
from fetalbench.runner.settings import load_settings
from fetalbench.simulate.pregnancy import simulate_pregnancy

NAMES = ("Real_fECG_{}_ann.csv", "REAL_FECG_ANN_{}.CSV", "Real_ann_{}.csv")


def woman(seed, fs=2048, duration_s=15):
    return simulate_pregnancy(np.random.default_rng(seed), fs, duration_s, maternal_to_noise_db=20)


def columns(her):
    return np.hstack([her.thoracic(), her.abdominal()[:, [0, 2]]])


def write_baldazzi(data, number, samples, beats):
    """The labels are in another folder than the traces, under each of their names in turn."""
    traces, labels = data / "baldazzi/Real/raw", data / "baldazzi/Real/annotations"
    for folder in traces, labels:
        folder.mkdir(parents=True, exist_ok=True)
    name = f"real_traces_{number}.csv" if number % 2 else f"Real_Traces_{number}.csv"
    np.savetxt(traces / name, samples, "%.4f", ",")
    (labels / NAMES[number % 3].format(number)).write_text(",".join(map(str, beats + 1)) + "\n")


def write_niferca(data, number, her, change=lambda leads, qrs: (leads, qrs)):
    (folder := data / f"niferca/NIFERCA_DATASET/r{number}").mkdir(parents=True)
    leads = np.zeros((12, len(her.fetal)))
    leads[::3] = her.abdominal().T / 1e6
    flags = np.arange(len(her.fetal_beats)) % 2
    leads, qrs = change(leads, np.array([her.fetal_beats + 1, flags]))
    savemat(folder / f"aECG_filtered_{number}.mat", {"aECG_filtered": leads})
    savemat(folder / f"aECG_raw_{number}.mat", {"aECG_raw": np.roll(leads, 1200, axis=1)})
    savemat(folder / f"fQRS_{number}.mat", {"QRS": qrs})


def first(module, data):
    return module.DATASET.load(module.DATASET.sources(data)[0], None)


@pytest.fixture(scope="module")
def her():
    return woman(0)


@pytest.mark.parametrize("number", [1, 2, 15])
def test_baldazzi_is_read_under_each_of_its_names(tmp_path, her, number):
    write_baldazzi(tmp_path, number, columns(her), her.fetal_beats)
    record = first(baldazzi, tmp_path)
    assert record.source.subject == ("15-16" if number == 15 else "1-3")
    np.testing.assert_allclose(record.recording.samples, columns(her), atol=1e-4)
    np.testing.assert_array_equal(record.fetal_beats(), her.fetal_beats)


def with_noise(x, column):
    x[:, column] = np.random.default_rng(0).standard_normal(len(x))
    return x


@pytest.mark.parametrize(
    ("samples", "beats", "words"),
    [
        (lambda w: columns(w)[:, [3, 4, 0, 1, 2]], None, "not one of the mother's chest leads"),
        (lambda w: with_noise(columns(w), 1), None, "column 2 is not one of the mother's chest"),
        (lambda w: np.c_[w.thoracic(), w.abdominal(w.fetal)[:, :2]], None, "lack the mother's"),
        (lambda w: np.c_[w.abdominal(w.fetal)[:, :3], columns(w)[:, 3:]], None, "beat with the"),
        (lambda w: columns(w) * [1, 1, 1, 0, 1], None, "column 4 is empty"),
        (lambda w: columns(w)[:, :4], None, "30720 rows of 4 columns"),
        (lambda w: columns(w)[:20000], None, "20000 rows of 5 columns"),
        (columns, lambda w: w.fetal_beats * 2, "the recording lasts 15.0 s"),
        (columns, lambda w: w.fetal_beats * 1000 // 2048, "the recording lasts 15.0 s"),
        (columns, lambda w: w.fetal_beats[::2], "no fetal rate"),
        (columns, lambda w: w.fetal_beats / 2048, "does not count samples"),
    ],
)
def test_a_file_of_baldazzi_that_does_not_fit_is_refused(tmp_path, her, samples, beats, words):
    write_baldazzi(tmp_path, 1, samples(her), beats(her) if beats else her.fetal_beats)
    with pytest.raises(InputError, match=f"{words}.* Expected: 15 s at 2048 Hz in five columns"):
        first(baldazzi, tmp_path)


def test_baldazzi_needs_one_set_of_labels(tmp_path, her):
    write_baldazzi(tmp_path, 3, columns(her), her.fetal_beats)
    shutil.copytree(tmp_path / "baldazzi/Real", tmp_path / "baldazzi/copy")
    assert len(baldazzi.DATASET.sources(tmp_path)) == 1 and first(baldazzi, tmp_path)
    (tmp_path / "baldazzi/copy/annotations/Real_fECG_3_ann.csv").write_text("500,1300\n")
    with pytest.raises(InputError, match=r"differ\. Keep only version 2"):
        first(baldazzi, tmp_path)
    for labels in tmp_path.rglob("*_ann.csv"):
        labels.unlink()
    with pytest.raises(InputError, match=r"holds none of Real_fECG_3_ann\.csv, "):
        first(baldazzi, tmp_path)


def test_real_leads_of_that_recorder_pass_in_their_order_and_in_no_other(real_data, tmp_path):
    x = read_recording(real_data("ninfea") / "55.hea").samples
    beats = detect_in_abdominal(x[:, :24], 2048).beats
    x = np.pad(np.c_[x[:, 24:27], x[:, [0, 6]] - x[:, [12, 18]]], [(0, 1000), (0, 0)], "edge")
    write_baldazzi(tmp_path, 1, x, beats)
    assert first(baldazzi, tmp_path)
    write_baldazzi(tmp_path, 1, np.roll(x, 2, axis=1), beats)
    with pytest.raises(InputError, match="not one of the mother's chest leads"):
        first(baldazzi, tmp_path)


def test_niferca_gives_four_leads_and_every_beat_whatever_its_unit(tmp_path):
    write_niferca(tmp_path, 7, her := woman(1, 500, 10))
    record = first(niferca, tmp_path)
    assert record.source.record == "r7"
    np.testing.assert_array_equal(record.fetal_beats(), her.fetal_beats)
    gains = record.recording.samples / her.abdominal()
    assert 0.8 < gains[0, 0] < 1.3 and np.allclose(gains, gains[0, 0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda leads, qrs: (leads[:4], qrs), "aECG_filtered is 4 × 5000"),
        (lambda leads, qrs: (leads, qrs[:1]), r"QRS is (1 × )?\d+"),
        (lambda leads, qrs: (leads, qrs[::-1]), "QRS holds other values"),
        (lambda leads, qrs: (leads, qrs * [[2], [1]]), "the recording lasts 10.0 s"),
        (lambda leads, qrs: ("text", qrs), "holds no numbers named aECG_filtered"),
    ],
)
def test_a_file_of_niferca_that_does_not_fit_is_refused(tmp_path, change, words):
    def changed(leads, qrs):
        leads, qrs = change(leads, qrs)
        return np.atleast_2d(leads), qrs

    write_niferca(tmp_path, 1, woman(1, 500, 10), changed)
    with pytest.raises(InputError, match=f"{words}.* Expected: aECG_filtered_N.mat"):
        first(niferca, tmp_path)


def test_the_studies_take_both_and_name_a_refused_record(slow, cli, tmp_path):
    for number in range(6, 13):
        her = woman(number)
        order = [3, 4, 0, 1, 2] if number == 12 else slice(None)
        write_baldazzi(tmp_path / "data", number, columns(her)[:, order], her.fetal_beats)
    write_niferca(tmp_path / "data", 1, woman(1, 500, 10))
    (tmp_path / "config.yaml").write_text(
        "fecg: {synthetic: {records: 2}, grid: {depths: [7]}}\n"
        "extraction: {synthetic: {records: 2}, chain_depth: null}\n"
    )
    done = cli("run", "fecg", "extraction", "--config", "config.yaml", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Warning: Left out 12 (fecg, baldazzi)" in done.stdout
    [finding] = [line for line in done.stdout.splitlines() if "detection more accurate" in line]
    assert "On 6 women (baldazzi)" in finding and "published run" not in finding
    claims = pd.read_csv(tmp_path / "results/claims.csv").query("dataset == 'baldazzi'")
    verdicts = claims.set_index("id")["verdict"]
    for id in (
        "fecg-1-tpr-real",
        "fecg-2019-tpr",
        "extraction-acc-real",
        "extraction-acc-real-level",
    ):
        assert verdicts[id] != "no data"
    assert not claims["caveat"].str.contains("stand in for the 42|template").any()


def test_niferca_is_scored_by_the_leaderboard(evaluation, tmp_path):
    write_niferca(tmp_path / "data", 1, woman(1, 500, 10))
    settings = load_settings(tmp_path, {"data": str(tmp_path / "data")})
    board = evaluation("leaderboard", "niferca+detect", settings)
    scores = {r.method.name: r.scores["f1"] for r in board.results(board.trials("r1")[0])}
    assert scores["auto"] > 0.95 and len(scores) > 5


def test_a_users_own_data_set_of_that_name_is_still_judged_once(cli, tmp_path, her):
    """The manual of the second release told users to name it so."""
    np.savetxt(tmp_path / "s.csv", her.abdominal(her.fetal + her.noise)[:, 0])
    np.savetxt(tmp_path / "peaks.csv", her.fetal_beats + 1, "%d")
    (tmp_path / "sheet.csv").write_text("record,file,subject,fs,beats\ns,s.csv,w,2048,peaks.csv\n")
    (tmp_path / "config.yaml").write_text(
        "own_data: [{name: baldazzi, sheet: sheet.csv, studies: [fecg], maternal_removed: true,\n"
        "  beats_unit: samples, beats_origin: 1}]\n"
    )
    until = ["--", "--until", "test_fecg", "test_extraction"]
    done = cli(
        "run", "fecg", "extraction", "--quick", "--config", "config.yaml", *until, cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    claims = pd.read_csv(tmp_path / "results/work/fecg/analysis/0/claims.csv")
    assert claims.query("dataset == 'baldazzi'")["id"].value_counts().max() == 1
