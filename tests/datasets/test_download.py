"""Downloads, from a server on loopback only."""

import gzip
import io
import random
import zipfile

import pytest

from fetalbench.cli.download import command
from fetalbench.datasets.download import download
from fetalbench.datasets.registry import downloads
from fetalbench.errors import InputError, InputWarning

CINC = downloads()["cinc2013"].origin
FILES = {"set-a/a01.dat": b"samples", "set-a/a01.hea": b"header", "set-b/b01.dat": b"other"}


def contents(folder):
    return {p.name: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.suffix != ".txt"}


def test_files_land_flat_and_only_damaged_ones_are_fetched_again(server, tmp_path):
    server.publish(CINC, FILES)
    assert download(CINC, tmp_path / "cinc2013", server.url) == (2, 0)
    (tmp_path / "cinc2013/a01.hea").write_bytes(b"head")
    assert download(CINC, tmp_path / "cinc2013", server.url) == (1, 1)
    assert (tmp_path / "cinc2013/a01.hea").read_bytes() == b"header"
    assert contents(tmp_path).keys() == {"a01.dat", "a01.hea"}
    assert server.requests["a01.dat"] == 1


def test_faults_are_retried(server, tmp_path):
    server.publish(CINC, FILES)
    server.faults["a01.dat"] = ["busy", "corrupt", "cut"]
    download(CINC, tmp_path / "cinc2013", server.url)
    assert contents(tmp_path)["a01.dat"] == b"samples"


def test_the_server_says_how_long_to_wait(server, tmp_path):
    server.publish(CINC, FILES)
    server.faults = {"a01.dat": [17], "a01.hea": [7200]}
    with pytest.raises(InputError, match="asks for 7200 s"):
        download(CINC, tmp_path / "cinc2013", server.url)
    assert server.waits == [17] and contents(tmp_path) == {"a01.dat": b"samples"}


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_cut_archive_goes_on_in_a_later_run(server, tmp_path, has_changed):
    origin, folder = downloads()["matonia"].origin, tmp_path / "matonia"

    def publish(seed):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("B2_abSignals_01.ecg", signal := random.Random(seed).randbytes(10**5))
        server.files[f"/{origin.slug}"] = packed.getvalue()
        return signal

    signal, server.faults["18736784"] = publish(0), ["busy"] * 3 + ["cut"]
    with pytest.raises(InputError, match="goes on from here"):
        download(origin, folder, server.url)
    signal = publish(1) if has_changed else signal
    with pytest.warns(InputWarning, match="its MD5 is not 7a8c5402"):
        download(origin, folder, server.url)
    assert contents(folder) == {"B2_abSignals_01.ecg": signal}
    assert (server.starts[-1] > 40_000) != has_changed


def test_a_wrong_checksum_leaves_only_finished_files(server, tmp_path):
    server.publish(CINC, FILES)
    server.faults["a01.hea"] = ["corrupt"] * 9
    with pytest.raises(InputError, match=r"a01\.hea.*checksum"):
        download(CINC, tmp_path / "cinc2013", server.url)
    assert contents(tmp_path) == {"a01.dat": b"samples"}


def test_a_failed_start_leaves_no_folder(server, tmp_path):
    with pytest.raises(InputError, match="404"):
        download(CINC, tmp_path / "cinc2013", server.url)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["../x.dat", "set-a/../../x.dat", "set-a/..\\x.dat", "{}/x.dat"])
def test_listed_names_cannot_leave_the_folder(server, tmp_path, name):
    server.publish(CINC, {**FILES, name.format(tmp_path): b"x"})
    with pytest.warns(InputWarning, match="unsafe name"):
        download(CINC, tmp_path / "data/cinc2013", server.url)
    assert contents(tmp_path).keys() == {"a01.dat", "a01.hea"}


def test_daisy_is_unpacked_and_a_web_page_is_not_data(server, tmp_path):
    daisy = downloads()["daisy"].origin
    server.files[f"/{daisy.slug}"] = b"<html>Log in</html>"
    with pytest.raises(InputError, match="table of numbers"):
        download(daisy, tmp_path / "daisy", server.url)
    server.files[f"/{daisy.slug}"] = gzip.compress(b"0.000 -1.5\n")
    assert download(daisy, tmp_path / "daisy", server.url) == (1, 0)
    assert download(daisy, tmp_path / "daisy", server.url) == (0, 1)
    assert contents(tmp_path) == {"foetal_ecg.dat": b"0.000 -1.5\n"}


def test_the_command_prints_licence_and_citations(server, tmp_path, cli):
    name = "fetalPCG_simulatedSNR-10_2dB.dat"
    server.publish(downloads()["simfpcgdb"].origin, {name: b"samples"})
    done = cli("download", "simfpcgdb", "--data", tmp_path, "--mirror", server.url)
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in ("Open Data Commons", "Cesarelli", "Goldberger"))
    assert (tmp_path / "simfpcgdb" / name).read_bytes() == b"samples"
    unknown = cli("download", "../x", "--data", tmp_path, "--mirror", server.url)
    assert unknown.returncode == 2
    assert "cinc2013, daisy" in unknown.stderr


def test_the_large_set_states_its_size_and_offers_a_subset(server, tmp_path, cli):
    names = [f"sub01/snr{db}dB/sub01_snr{db}dB_l1_c0_mecg.hea" for db in ("06", "12")]
    server.publish(downloads()["fecgsyndb"].origin, dict.fromkeys(names, b"header"))
    command = ("download", "fecgsyndb", "--data", tmp_path, "--mirror", server.url)
    refused = cli(*command)
    assert refused.returncode == 2 and "35 GB" in refused.stderr and not server.requests
    assert cli(*command, "--subset").returncode == 0
    assert contents(tmp_path).keys() == {"sub01_snr06dB_l1_c0_mecg.hea"}
    assert cli(*command, "--whole").returncode == 0 and len(contents(tmp_path)) == 2


def test_all_leaves_the_large_set_out(monkeypatch, capsys, tmp_path):
    asked = []
    fetch = lambda _, folder, *rest: asked.append(folder.name) or (0, 0)  # noqa: E731
    monkeypatch.setattr("fetalbench.datasets.download.download", fetch)
    command(["all"], tmp_path)
    assert set(downloads()) - set(asked) == {"fecgsyndb", "niferca"}
    assert "fecgsyndb is left out" in capsys.readouterr().out


def test_an_archive_is_unpacked_flat_and_once(server, tmp_path):
    origin, packed = downloads()["matonia"].origin, io.BytesIO()
    server.files[f"/{origin.slug}"] = b"<html>Sign in</html>"
    with pytest.raises(InputError, match="did not deliver the archive"):
        download(origin, tmp_path / "matonia", server.url)
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ("../B2/B2_abSignals_01.ecg", "B2/B2_Fetal_R_01.txt", "B2/B2_dFECG_01.ecg"):
            archive.writestr(name, b"data")
    server.files[f"/{origin.slug}"] = packed.getvalue()
    assert download(origin, tmp_path / "matonia", server.url) == (2, 0)
    assert download(origin, tmp_path / "matonia", server.url) == (0, 2)
    assert [path.parent.name for path in tmp_path.rglob("*.ecg")] == ["matonia"]


def test_one_failure_stops_no_other_and_a_mirror_need_not_hold_all(monkeypatch, tmp_path):
    asked = []

    def fetch(_, folder, mirror, progress):
        asked.append((folder.name, mirror))
        if folder.name == "daisy" or (folder.name == "matonia" and mirror):
            raise InputError("404")
        return 1, 0

    monkeypatch.setattr("fetalbench.datasets.download.download", fetch)
    mirror = "http://127.0.0.1/files"
    with pytest.raises(InputError, match=r"Not downloaded: daisy\."):
        command(["daisy", "matonia", "ninfea"], tmp_path, mirror)
    assert [name for name, server in asked if server is None] == ["daisy", "matonia"]
    assert asked[-1] == ("ninfea", mirror)


def test_niferca_needs_no_flag_and_only_its_filtered_leads_and_labels_are_unpacked(
    server, tmp_path
):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in "aECG_filtered_3", "aECG_raw_3", "fQRS_3":
            archive.writestr(f"NIFERCA_DATASET/r3/{name}.mat", name)
    server.files["/files/63405588"] = packed.getvalue()
    command(["niferca"], tmp_path, server.url, subset=True)  # it has no subset to take
    assert [source.record for source in downloads()["niferca"].sources(tmp_path)] == ["r3"]
    assert {path.stem for path in tmp_path.rglob("*.mat")} == {"aECG_filtered_3", "fQRS_3"}
    command(["niferca"], tmp_path, server.url)


def test_the_protocol_fetches_just_its_records(server, tmp_path):
    published = {
        "cinc2013": ["set-a/a26.dat", "set-a/a26.fqrs", "set-a/a33.dat"],
        "adfecgdb": ["r01.edf", "r01.edf.qrs", "r07.edf"],
        "mitdb": ["102.dat", "101.dat"],
        "sufhsdb": ["f2.wav", "m12.wav", "FetalPCGSpreadsheet.xlsx", "f20.wav"],
    }
    for name, files in published.items():
        server.publish(downloads()[name].origin, dict.fromkeys(files, b"content"))
    command(["protocol"], tmp_path, server.url)
    wanted = {file.rpartition("/")[2] for files in published.values() for file in files[:-1]}
    assert contents(tmp_path).keys() == wanted
