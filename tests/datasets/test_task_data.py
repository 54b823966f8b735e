import numpy as np
import pytest
import wfdb

from fetalbench.datasets.public import fecgsyndb, matonia, mitdb
from fetalbench.datasets.women import was_seen
from fetalbench.errors import InputError


@pytest.mark.parametrize(
    ("declared", "dataset", "subject", "record", "expected"),
    [
        ("adfecgdb r01", "adfecgdb", "r01", "r08", True),
        ("adfecgdb r08", "cinc2013", "r01", "a04", True),
        ("adfecgdb", "matonia", "r10", "B2_06", True),
        ("adfecgdb", "matonia", "B2_03", "B2_03", False),
        ("CinC2013 a01-a25, a26", "cinc2013", "a26", "a48", True),
        ("cinc2013 a01-a25", "cinc2013", "a30", "a30", False),
        ("matonia B2_01-B2_04", "adfecgdb", "r10", "r10", True),
        ("sufhsdb f9-1", "sufhsdb", "f9", "f9-1", True),
        ("sufhsdb f1", "sufhsdb", "f10", "f10", False),
        ("adfecgdb", "mylab", "r01", "r01", False),
    ],
)
def test_a_declaration_covers_the_woman_wherever_she_is(
    declared, dataset, subject, record, expected
):
    assert was_seen([declared], dataset, subject, [record]) == expected


@pytest.mark.parametrize(
    ("part", "labels"), [("B1", "101\t1\r\n301\t0\r\n"), ("B2", "201\n601\n\n")]
)
def test_matonia_gives_microvolts_and_beats_at_the_leads_rate(tmp_path, part, labels):
    (folder := tmp_path / "matonia").mkdir()
    counts = np.arange(8000).reshape(1000, 8) - 4000
    (folder / f"{part}_abSignals_05.ecg").write_bytes(counts.astype(">i2").tobytes())
    (folder / f"{part}_Fetal_R_05.txt").write_text(labels)
    [source] = matonia.DATASET.sources(tmp_path)
    record = matonia.DATASET.load(source, None)
    assert record.recording.samples == pytest.approx(counts[:, :4] / 10)
    assert list(record.fetal_beats()) == [100, 300]
    assert source.subject == {"B1": "B1_05", "B2": "r01"}[part]
    (folder / f"{part}_abSignals_05.ecg").write_bytes(b"\0" * 17)
    with pytest.raises(InputError, match="cut short"):
        matonia.DATASET.load(source, None)


def test_a_fecgsyn_mixture_is_the_sum_of_all_its_parts(tmp_path):
    (folder := tmp_path / "fecgsyndb").mkdir()
    parts = dict(
        zip(
            ("mecg", "fecg1", "noise1", "noise2"),
            np.random.default_rng(0).normal(size=(4, 50, 34)),
            strict=True,
        )
    )
    for part, x in parts.items():
        names = [f"ch{n}" for n in range(1, 35)]
        wfdb.wrsamp(
            f"sub07_snr03dB_l1_c2_{part}",
            250,
            ["nu"] * 34,
            names,
            x,
            fmt=["16"] * 34,
            write_dir=str(folder),
        )
    [source] = fecgsyndb.DATASET.sources(tmp_path)
    record, leads = fecgsyndb.DATASET.load(source, None), [0, 10, 21, 31, 32, 33]
    gain = 100 / np.ptp(parts["mecg"][:, leads[:4]], axis=0).max()
    assert (source.subject, record.group) == ("sub07", "rate_change")
    assert record.recording.samples == pytest.approx(gain * sum(parts.values())[:, leads], abs=0.02)
    assert record.clean == pytest.approx(gain * parts["fecg1"][:, leads[:4]], abs=0.01)
    (folder / "sub07_snr03dB_l1_c2_noise2.hea").unlink()
    with pytest.raises(InputError, match=r"noise2\.hea is missing"):
        fecgsyndb.DATASET.load(source, None)


def test_mitdb_gives_five_minutes_of_each_adult_at_a_tenth_of_their_size(tmp_path):
    (folder := tmp_path / "mitdb").mkdir()
    millivolts = np.repeat(np.arange(21.0), 600)[:, None] * [1, -1]  # the minute, at 10 Hz
    wfdb.wrsamp("202", 10, ["mV"] * 2, ["MLII", "V1"], millivolts, fmt=["16"] * 2, write_dir=folder)
    *whole, cut = mitdb.DATASET.sources(tmp_path)
    assert {(source.subject, source.has_fetus) for source in whole} == {("201", False)}
    for source, minute in zip(whole, (2, 5, 12, 20), strict=True):
        samples = mitdb.DATASET.load(source, None).recording.samples
        assert samples == pytest.approx(np.full((600, 2), [100 * minute, -100 * minute]), abs=0.1)
    with pytest.raises(InputError, match="cut short"):
        mitdb.DATASET.load(cut, None)
