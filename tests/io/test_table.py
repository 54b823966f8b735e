"""A table saved in any of the usual ways reads as the clean one does."""

import numpy as np
import pandas as pd
import pytest

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.read import read_recording

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

FS = 250
SAMPLES = (np.random.default_rng(0).normal(size=(700, 2)) * [30, 1500]).round(3)
TIMES = np.arange(len(SAMPLES)) / FS
HEADER = "time_s,Abdomen_1,Thorax_1\n"
BODY = "".join(f"{t:.3f},{a:.3f},{b:.3f}\n" for t, (a, b) in zip(TIMES, SAMPLES, strict=True))
CLEAN = HEADER + BODY
NO_TIME = "".join(line.split(",", 1)[1] for line in CLEAN.splitlines(keepends=True))


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, codec="utf-8", **options):
        path = tmp_path / "leads.csv"
        path.write_bytes(text.encode(codec))
        return read_recording(path, **options)

    return write_and_read


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def in_rows(text):
    rows = [line.split(",") for line in text.splitlines()]
    return "".join(",".join(column) + "\n" for column in zip(*rows, strict=True))


def with_times(stamps, heading="time"):
    rows = (f"{t},{a},{b}\n" for t, (a, b) in zip(stamps, SAMPLES, strict=True))
    return f"{heading},Abdomen_1,Thorax_1\n" + "".join(rows)


def clock(start_s, pattern):
    return pd.to_datetime(start_s * 1000 + np.rint(TIMES * 1000), unit="ms").strftime(pattern)


SAME = {
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": each_line(
        CLEAN, lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "typographic minus": CLEAN.replace("-", "−"),
    "titles": "Ward 3, bed 2\nExported:,2024-03-01,\n\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "unit row": HEADER + "s,µV,uV\n" + BODY,
    "physionet export": "'Elapsed time','Abdomen_1','Thorax_1'\n'seconds','uV','uV'\n" + BODY,
    "units in headings": "Time (s),Abdomen_1 [µV],Thorax_1 (uV)\n" + BODY,
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n1.000,", "\n,,\n\n1.000,") + ",,\n\n",
    "trailing separator": each_line(CLEAN, lambda line: line + ","),
    "text column": each_line(CLEAN, lambda line: line + ",note"),
    "pandas index": pd.DataFrame(
        {"time_s": TIMES, "Abdomen_1": SAMPLES[:, 0], "Thorax_1": SAMPLES[:, 1]}
    ).to_csv(),
    "leads in rows": in_rows(CLEAN),
    "leads in rows under a title": "Ward 3" + "," * len(SAMPLES) + "\n" + in_rows(CLEAN),
    "rate above the table": "Sampling rate: 250 Hz\n" + NO_TIME,
    "milliseconds": with_times(np.arange(700) * 4, "time_ms"),
    "milliseconds, unstated": with_times(np.arange(700) * 4),
    "unix time": with_times([f"{1.7e9 + t:.3f}" for t in TIMES], "timestamp"),
    "clock past midnight": with_times(clock(86_399, "%H:%M:%S.%f")),
    "date and clock": with_times(clock(1_700_000_000, "%Y-%m-%dT%H:%M:%S.%f"), "recorded"),
    "minutes and seconds": with_times(clock(3599, "%M:%S.%f")),
    "clock in whole seconds": with_times(clock(36_000, "%H:%M:%S")),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_saved_differently_reads_the_same(read, text):
    recording = read(text)
    assert (recording.fs, recording.leads) == (FS, ("Abdomen_1", "Thorax_1"))
    np.testing.assert_array_equal(recording.samples, SAMPLES)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, codec):
    recording = read("t,Bauch é (µV),Thorax (mV)\n" + BODY, codec)
    assert (recording.leads, recording.units) == (("Bauch é", "Thorax"), ("uV", "uV"))
    np.testing.assert_allclose(recording.samples, SAMPLES * [1, 1000])


def test_other_code_pages_are_asked_for(read):
    text = "t,Живот,Грудь\n" + BODY
    with pytest.raises(InputError, match="--encoding"):
        read(text, "cp1251")
    assert read(text, "cp1251", encoding="cp1251").leads == ("Живот", "Грудь")


@pytest.mark.parametrize("fs", [128, 250, 333, 360, 500, 800, 1000, 1024, 2048, 4000, 257.5])
@pytest.mark.parametrize("pattern", ["%.2f", "%.3f", "%.4f", "%.5g", "%.18e"])
def test_rounded_times_give_the_exact_rate(read, fs, pattern):
    count = round(fs * (12 if fs < 2000 else 3))
    recording = read("".join(f"{pattern % (i / fs)},{i % 7}\n" for i in range(count)))
    assert (recording.fs, recording.samples.shape) == (fs, (count, 1))


@pytest.mark.parametrize("fs", [1000, 360, 2048])
@pytest.mark.parametrize("lost", [4, 3000])
def test_rows_that_the_times_skip_are_gaps(read, fs, lost):
    kept = np.delete(np.arange(9000), np.s_[2000 : 2000 + lost])
    with pytest.warns(InputWarning, match=f"skips {lost:,} sample"):
        recording = read("time,x\n" + "".join(f"{i / fs:.3f},{i % 7}\n" for i in kept))
    assert recording.fs == fs
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(recording.samples)), kept)


@pytest.mark.parametrize("columns", [1, 2])
def test_a_run_of_empty_rows_is_a_gap(read, columns):
    samples = SAMPLES[:, :columns].copy()
    samples[100:400] = np.nan
    recording = read(pd.DataFrame(samples).add_prefix("x").to_csv(index=False), fs=FS)
    np.testing.assert_array_equal(recording.samples, samples)


@pytest.mark.parametrize("start", [0.0, np.nan])
@pytest.mark.parametrize("columns", [["a"], ["a", "b"], ["sample", "a"]])
def test_a_start_that_hides_the_decimal_comma(read, start, columns):
    x = np.concatenate([np.full(900, start), SAMPLES[:, 0]])
    table = pd.DataFrame({"sample": range(len(x)), "a": x, "b": x})[columns]
    text = table.to_csv(sep=";", decimal=",", float_format="%g", na_rep="NaN", index=False)
    np.testing.assert_array_equal(read(text, fs=FS).samples[:, 0], x)


def test_numbered_columns_are_no_sample(read):
    recording = read(pd.DataFrame(SAMPLES).to_csv(index=False), fs=FS)
    np.testing.assert_array_equal(recording.samples, SAMPLES)


def test_a_drifting_first_lead_is_not_time(read):
    drifting = SAMPLES + np.arange(700)[:, None] * 5
    recording = read("".join(f"{a:.3f} {b:.3f}\n" for a, b in drifting), fs=FS)
    np.testing.assert_allclose(recording.samples, drifting)


UNEVEN = with_times(np.cumsum(np.random.default_rng(1).uniform(0.001, 0.007, 700)).round(5))
REFUSED = {
    "no rate": (NO_TIME, {}, "--fs"),
    "a counter but no rate": (with_times(range(700), "sample"), {}, "--fs"),
    "rates disagree": (CLEAN, {"fs": 500}, "250 Hz.*500 Hz"),
    "rates disagree a thousandfold": (CLEAN, {"fs": 250_000}, "250 Hz"),
    "uneven": (UNEVEN, {}, "uneven.*--time-unit ignore"),
    "rate changes": (with_times(np.cumsum([0.004] * 400 + [0.008] * 300)), {}, "uneven"),
    "time restarts": (CLEAN + BODY, {}, "uneven"),
    "time stands still": (with_times([0] * 700), {}, "does not advance"),
    "truncated": (CLEAN[:-14] + "\n", {}, "line 701.*truncated"),
    "word among numbers": (CLEAN.replace("\n2.000,", "\n2.000,x"), {}, "line 502, column 2"),
    "word in the first row": ("about " + BODY, {}, "line 1"),
    "header only": (HEADER, {}, "no rows of numbers"),
    "prose": ("Dear colleague,\nhere are the files.\n", {}, "one row per sample"),
    "one number or two": ("12,5\n13,25\n11,7\n" * 9, {"fs": FS}, "--decimal"),
    "thousands or decimals": ("1,234;2,345\n" * 9, {"fs": FS}, "--decimal"),
    "impossible rate": (NO_TIME, {"fs": 0}, "positive"),
}


@pytest.mark.parametrize(("text", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_what_is_ambiguous_or_damaged_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_the_flags_in_those_messages_work(read):
    np.testing.assert_array_equal(read(UNEVEN, fs=100, time_unit="ignore").samples, SAMPLES)
    assert read("12,5\n13,25\n11,7\n", fs=FS, decimal="comma").samples[1, 0] == 13.25
    assert read("12,5\n13,25\n11,7\n", fs=FS, decimal="point").samples.shape == (3, 2)


def test_an_overlong_table_is_refused_from_its_size(tmp_path):
    path = tmp_path / "week.csv"
    with path.open("w") as file:
        file.write(HEADER + BODY * 5)
        file.truncate(len(BODY) // 700 * FS * 3600 * 24 * 7)  # sparse: it takes no disk
    with pytest.raises(InputError, match="limit is 48 hours"):
        read_recording(path)
