import numpy as np
import pytest

from fetalbench import InputError, InputWarning, cancel_maternal, denoise
from fetalbench.cancel.qrd_rls import cancel
from fetalbench.methods.builtin.sound_filters.filtering import filter_family
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS, FilterSettings
from fetalbench.methods.checks import probe_signal

FS = 2048
HAN = "swt-l7-han"
X, BEATS = probe_signal("fecg")
THORACIC = np.random.default_rng(1).normal(size=(4000, 3))
ABDOMINAL = THORACIC @ [[1, 2], [3, 4], [5, 6]] + X[:4000, None]
pytestmark = pytest.mark.filterwarnings("error::fetalbench.InputWarning")


def with_gap(x, *where):
    x = x.copy()
    x[where] = np.nan
    return x


def test_denoising_removes_noise_and_keeps_the_beats():
    for beats in (BEATS, None):
        output = denoise(X, FS, HAN, beats)
        assert output[BEATS[:-1] + 400].std() < 0.02  # the noise has 0.1
        assert np.median(output[BEATS]) == pytest.approx(1, abs=0.15)


def test_names_ignore_case_and_reach_their_family():
    assert np.array_equal(denoise(X, FS, "SWT-L7-Han"), denoise(X, FS, HAN))
    assert np.array_equal(
        denoise(X, FS, "f7"), dict(filter_family(X, FS, [PAPER_FILTERS["F7"]]))["F7"]
    )
    assert not np.array_equal(denoise(X, FS, "swt-l4-han"), denoise(X, FS, HAN))


def test_raw_is_a_copy():
    output = denoise(X, FS, "raw")
    assert np.array_equal(output, X)
    assert not np.shares_memory(output, X)


def test_template_removes_the_maternal_beat():
    time_s = np.arange(len(X)) / FS
    maternal = 20 * np.exp(-0.5 * (((time_s % 0.75) - 0.4) / 0.015) ** 2)
    assert np.ptp(denoise(X + maternal, FS, "template")) < 4


def test_template_says_when_it_did_nothing():
    with pytest.warns(InputWarning, match="nothing was subtracted"):
        denoise(np.zeros(8000), FS, "template")


@pytest.mark.parametrize("name", ["sr", "MR"])
def test_cancellers_point_to_their_own_function(name):
    with pytest.raises(InputError, match="cancel_maternal"):
        denoise(X, FS, name)


def test_1001_samples_at_depth_6():
    assert denoise(X[:1001], FS, "swpt-l6-minimax").shape == (1001,)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.float32,
        np.int16,
        np.uint8,
        lambda x: x.astype(">f8"),
        lambda x: np.repeat(x, 3)[::3],
    ],
)
def test_any_numeric_input_gives_the_float64_result(convert):
    counts = np.round(100 + 50 * X[:4000])
    x = convert(counts)
    output = denoise(x, FS, HAN)
    assert output.dtype == np.float64
    assert np.array_equal(output, denoise(counts, FS, HAN))
    assert np.array_equal(x, counts)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (np.ones((4000, 2)), "one lead"),
        (3.0, "one lead"),
        (X + 0j, "real numbers"),
        ("record.csv", "real numbers"),
        ([[1, 2], [3]], "real numbers"),
        (X * np.nan, "nothing but NaN"),
    ],
)
def test_what_is_no_lead_is_refused(x, words):
    with pytest.raises(InputError, match=words):
        denoise(x, FS, HAN)


@pytest.mark.parametrize("fs", [0, -250, np.nan, np.inf, 0.001, "2048", None, True, X])
def test_a_bad_rate_is_named(fs):
    with pytest.raises(InputError, match="sampling rate in Hz"):
        denoise(X, fs, HAN)


@pytest.mark.parametrize("fs", [np.int16(2048), np.float32(2048), np.array([[2048]])])
def test_a_rate_may_be_any_kind_of_number(fs):
    assert np.array_equal(denoise(X, fs, HAN, BEATS), denoise(X, FS, HAN, BEATS))


def test_a_few_missing_samples_are_bridged_counted_and_not_spread():
    x = with_gap(X, [0, 5000, 5001])
    x[9000] = np.inf
    with pytest.warns(InputWarning, match="4 missing.*4 bridged") as caught:
        output = denoise(x, FS, HAN, BEATS)
    assert caught[0].filename == __file__
    assert np.isnan(x).sum() == 3
    assert np.abs(output - denoise(X, FS, HAN, BEATS)).mean() < 1e-4


def test_masked_samples_count_as_missing():
    with pytest.warns(InputWarning, match="1 missing"):
        denoise(np.ma.masked_array(X, np.arange(len(X)) == 7), FS, HAN)


def test_a_long_gap_stays_empty_and_does_not_pass_for_low_noise():
    x = with_gap(X, slice(5000, 19000))
    with pytest.warns(InputWarning, match="14000 in gaps longer"):
        output = denoise(x, FS, HAN, BEATS)
    assert np.array_equal(np.isnan(output), np.isnan(x))
    assert output[800:1300].std() < 0.02


@pytest.mark.parametrize("beats", [None, BEATS + 45 * FS])
def test_a_flat_line_does_not_pass_for_low_noise(beats):
    output = denoise(np.pad(X, (45 * FS, 0)), FS, HAN, beats)
    assert not output[: 44 * FS].any()
    assert output[45 * FS :][800:1300].std() < 0.02


@pytest.mark.parametrize(
    ("beats", "words"),
    [
        ([-1, 900], "from 0 to 20479"),
        ([900, len(X)], "from 0 to 20479"),
        (BEATS / FS, "look like seconds"),
        ([1, 2, 3, 4], "look like seconds"),
        ([0.43], "look like seconds"),
        ([900, np.nan], "without NaN"),
        (np.ones((3, 2)), "flat list"),
        (X > 0.9, "real numbers"),
    ],
)
def test_bad_beats_are_refused(beats, words):
    with pytest.raises(InputError, match=words):
        denoise(X, FS, HAN, beats)


def test_beats_may_be_floats_a_column_or_out_of_order():
    expected = denoise(X, FS, HAN, BEATS)
    assert np.array_equal(denoise(X, FS, HAN, BEATS[:, None] + 0.2), expected)
    with pytest.warns(InputWarning, match="sorted"):
        assert np.array_equal(denoise(X, FS, HAN, [*BEATS[::-1], BEATS[0]]), expected)


def test_an_empty_list_of_beats_is_no_beats():
    with pytest.warns(InputWarning, match="empty"):
        assert np.array_equal(denoise(X, FS, HAN, []), denoise(X, FS, HAN))


def test_cancel_maternal_is_qrd_rls_with_its_arguments_as_given():
    output = cancel_maternal(ABDOMINAL.tolist(), np.asfortranarray(THORACIC), 250, 7, 0.99)
    assert np.array_equal(output, cancel(ABDOMINAL, THORACIC, 7, 0.99))


def test_one_lead_keeps_its_shape():
    assert cancel_maternal(ABDOMINAL[:, 0], THORACIC[:, 0], FS).shape == (4000,)
    assert cancel_maternal(ABDOMINAL[:, :1], THORACIC, FS).shape == (4000, 1)


@pytest.mark.parametrize(
    ("abdominal", "thoracic", "words"),
    [
        (ABDOMINAL.T, THORACIC.T, r"abdominal\.T"),
        (ABDOMINAL, THORACIC[:-1], "same stretch"),
        (ABDOMINAL, THORACIC[:, :0], "thoracic must be"),
        (ABDOMINAL[:13], THORACIC[:13], "at least 61 samples"),
    ],
)
def test_cancel_maternal_refuses_wrong_shapes(abdominal, thoracic, words):
    with pytest.raises(InputError, match=words):
        cancel_maternal(abdominal, thoracic, FS)


def test_gaps_in_a_lead_stay_in_it_and_gaps_in_a_reference_reach_all():
    abdominal = with_gap(ABDOMINAL, slice(1000, 1500), 0)
    thoracic = with_gap(THORACIC, np.r_[500, 3000:3300], 2)
    with pytest.warns(InputWarning) as caught:
        output = cancel_maternal(abdominal, thoracic, FS)
    assert [str(w.message).split(" has")[0] for w in caught] == [
        "abdominal[:, 0]",
        "thoracic[:, 2]",
    ]
    assert np.isnan(output).sum(axis=0).tolist() == [800, 300]


@pytest.mark.parametrize("value", [np.nan, 0])
def test_a_dead_reference_is_named_and_does_no_harm(value):
    with pytest.warns(InputWarning, match=r"thoracic\[:, 3\] is empty or constant"):
        output = cancel_maternal(ABDOMINAL, np.insert(THORACIC, 3, value, axis=1), FS)
    assert np.array_equal(output, cancel_maternal(ABDOMINAL, THORACIC, FS))


def test_daisy_shows_its_22_fetal_beats(real_data):
    from fetalbench.cancel.qrd_rls import settings_at_rate
    from fetalbench.detect.jqrs import jqrs
    from fetalbench.dsp.filters import highpass

    leads = highpass(np.loadtxt(real_data("daisy") / "foetal_ecg.dat")[:, 1:], 250, 1.0)
    beats = jqrs(cancel_maternal(leads[:, 0], leads[:, 5:], 250, *settings_at_rate(250)), 250)
    assert len(beats) == 22
    assert 60 * 250 / np.diff(beats).mean() == pytest.approx(134, abs=1)


@pytest.mark.parametrize(("name", "needed"), [("raw", 63), ("template", 750), ("F1", 128)])
def test_a_short_signal_is_told_the_length_needed(name, needed):
    with pytest.raises(InputError, match=f"needs at least {needed} samples"):
        denoise(np.ones(13), 250, name)


def test_a_filter_takes_the_studys_noise_scale_only_when_asked():
    for name, scale in (("F1", "one"), ("f1-MLN", "mln")):
        expected = dict(filter_family(X, FS, [PAPER_FILTERS["F1"]], FilterSettings(scale)))["F1"]
        assert np.array_equal(denoise(X, FS, name), expected)
