import pytest

from fetalbench.errors import InputError
from fetalbench.runner.plan import Plan
from fetalbench.runner.settings import config_block, load_settings
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Detector, Statistics
from fetalbench.settings.yaml_file import read_yaml
from fetalbench.support.home import HOME

CLEAN = "seed: 7\nfecg:\n  guard_s: 0.02  # ±20 ms\n  grid: {depths: [6], transforms: [swt]}\n"


def load(folder, content, **overrides):
    file = folder / "my.yaml"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings(folder, overrides, file).values


def test_a_file_changes_only_its_keys(tmp_path):
    settings = load(tmp_path, CLEAN)
    assert (settings["seed"], settings["fecg"]["grid"]["depths"]) == (7, [6])
    assert settings["fecg"]["synthetic"]["records"] == 40


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("±20 ms", "二十ミリ秒").encode("cp932"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("7", '"7"').replace("0.02", "2e-2").replace("swt", "SWT"),
        CLEAN.replace("7", "07").replace("guard_s", "Guard_S").replace("[6]", "[6.0]"),
        CLEAN.replace(": ", ":\u00a0"),
    ],
)
def test_a_file_as_people_save_it(tmp_path, saved):
    assert load(tmp_path, saved) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sead: 1", "sead is not a setting. Did you mean seed"),
        ("fecg: {grid: {depht: [6]}}", "fecg.grid.depht is not a setting. Did you mean depths"),
        ("fecg: {grid: {wavelet: bior3.9}}", "fecg.grid.wavelet .* orthogonal"),
        ("fecg: {grid: {thresholds: [hahn]}}", r"thresholds\[1\] is 'hahn'. Give one of"),
        ("fecg: {synthetic: {rate_bpm: [160, 120]}}", "lower value first"),
        ("replicates: 0", "replicates is 0. Give a value of at least 1"),
        ("statistics:\n  alpha: 0,05", "statistics.alpha is '0,05'. Give a number"),
        ("statistics: {alpha: .nan}", "statistics.alpha"),
        ("seed: yes", "seed is True. Give a whole number"),
        ("studies: [ecg]", r"studies\[1\] is 'ecg'. Give one of fecg, fpcg"),
        ("studies: []", "studies is .*at least one item"),
        ("fpcg: {band_hz: [20]}", "band_hz is .*at least 2"),
        ("fpcg: {band_hz: [20, 20]}", "band_hz is .*only once"),
        ("fecg: {synthetic: {rate_bpm: [160]}}", r"rate_bpm\[2\] is missing"),
        (
            "own_data: [{name: a, sheet: a, studies: [fecg], shet: a}]",
            "shet is not a setting. Did you mean sheet",
        ),
        ("seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("fecg:\n\tguard_s: 1", "line 2"),
        ("- 1", "holds no settings"),
        ("own_data: [{name: ../x, sheet: a, studies: [fecg]}]", r"own_data\[1\].name is '../x'"),
    ],
)
def test_a_mistake_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        load(tmp_path, content)


def test_quick_caps_sizes_but_keeps_smaller_ones(tmp_path):
    settings = load(tmp_path, "fecg: {synthetic: {records: 3}}", quick=True)
    assert settings["fecg"]["synthetic"]["records"] == 3
    assert settings["fpcg"]["synthetic"]["duration_s"] < 60


def test_paths_are_relative_to_their_file(tmp_path):
    (tmp_path / "my.yaml").write_text("data: recordings")
    settings = load_settings(tmp_path / "elsewhere", file=tmp_path / "my.yaml")
    assert settings.values["data"] == str(tmp_path / "recordings")


def test_parameters_for_an_absent_method_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"methods\.smoth"):
        Plan(Settings(load(tmp_path, "methods: {smoth: {width_s: 1}}")), [])


def test_the_shipped_file_lists_the_defaults():
    def leaves(node, path=()):
        if not isinstance(node, dict) or not node:
            return {path: node}
        return {k: v for key in node for k, v in leaves(node[key], (*path, key)).items()}

    listed = leaves(read_yaml(HOME / "config.yaml"))
    defaults = leaves(config_block()().model_dump(mode="json"))
    assert len(listed) > 70
    assert listed == {key: defaults[key] for key in listed}


def test_settings_are_frozen_and_a_job_reads_only_what_it_declares(tmp_path):
    settings = Settings(load_settings(tmp_path).only([Detector]))
    with pytest.raises(ValueError, match="frozen"):
        settings.of(Detector).threshold = 0.1
    with pytest.raises(LookupError, match="Add Statistics to the `reads`"):
        settings.of(Statistics)


def test_the_leaderboard_keeps_its_own_defaults_but_follows_a_file_that_sets_the_shared_keys(
    tmp_path,
):
    def chosen(content):
        board = load(tmp_path, content)["leaderboard"]
        return board["scale"], board["detector"]["threshold"], board["detector"]["prefilter"]

    assert chosen("seed: 1") == ("one", 0.5, "butterworth")
    assert chosen("fpcg: {Scale: MLN}\ndetector: {threshold: 0.3}") == ("mln", 0.3, "butterworth")
    assert chosen("fpcg: {scale: sln}\nleaderboard: {scale: one}")[0] == "one"
