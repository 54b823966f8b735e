"""`reproduce`, against a mirror on loopback only."""

import gzip
import hashlib
import json
import shutil

import numpy as np
import pytest

from fetalbench.cli import reproduce as command
from fetalbench.datasets.registry import downloads
from fetalbench.errors import InputError
from fetalbench.io.tables import read_rows, write_csv
from fetalbench.runner import reproduce
from fetalbench.runner.reproduce import MEDIAN_COLUMNS, File, compare_scores, compare_verdicts
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.support.home import HOME, PUBLISHED_FINDINGS, PUBLISHED_RESULTS, STATE

CINC, DAISY = (downloads()[name].origin for name in ("cinc2013", "daisy"))
USED = {"a01.dat": b"samples", "a01.hea": b"header"}
SERVED = {f"set-a/{name}": content for name, content in (USED | {"a02.hea": b"more"}).items()}
PROTOCOL = "task,dataset,method,source,metric,value,low,high\n"


def pin(published, files):
    rows = ((d, name, len(c), hashlib.sha256(c).hexdigest()) for (d, name), c in files.items())
    write_csv(published / "records.csv", File._fields, rows)
    (published / "findings.json").write_text('{"version": "9", "unchecked": ["secret"]}')


@pytest.fixture
def fetching(server, tmp_path, monkeypatch):
    """Calls the command as far as the run, and returns the records that this would get."""
    pin(tmp_path, {("cinc2013", name): content for name, content in USED.items()})
    monkeypatch.setattr(command, "PUBLISHED_RESULTS", tmp_path)
    monkeypatch.setattr(command.run, "prepare", lambda *_: None)
    monkeypatch.setattr(command.run, "execute", lambda *_: (0, []))

    def call():
        with pytest.raises(command.typer.Exit):
            command.command(data=tmp_path / "data", mirror=server.url, workdir=tmp_path / "work")
        return {p.name: p.read_bytes() for p in (tmp_path / "work" / STATE).glob("records/*/*")}

    return call


def test_it_fetches_and_runs_just_the_published_records(server, fetching, tmp_path, capsys):
    server.publish(CINC, SERVED)
    (tmp_path / "data/cinc2013/set-a").mkdir(parents=True)
    (tmp_path / "data/cinc2013/set-a/a01.hea").write_bytes(b"header")
    (tmp_path / "data/cinc2013/a03.hea").write_bytes(b"the user's own")
    assert fetching() == USED
    assert set(server.requests) == {"SHA256SUMS.txt", "a01.dat"}
    said = capsys.readouterr().out
    assert said.index("cinc2013: 1 file(s)") < said.index("minutes") < said.index("Licence")
    server.requests.clear()
    assert fetching() == USED and not server.requests
    (tmp_path / "data/cinc2013/a01.dat").write_bytes(b"damaged")
    assert fetching() == USED


def test_it_goes_on_after_a_failed_download(server, fetching):
    server.publish(CINC, SERVED)
    server.faults["a01.hea"] = ["busy"] * 4
    with pytest.raises(InputError, match="Not downloaded: cinc2013"):
        fetching()
    assert fetching() == USED and server.requests["a01.dat"] == 1


def test_a_mirror_with_another_edition_is_refused(server, fetching):
    server.publish(CINC, SERVED | {"set-a/a01.dat": b"other samples"})
    with pytest.raises(InputError, match=r"a01\.dat is missing, or is not the file"):
        fetching()


def folders(tmp_path, name, theirs, ours):
    for folder, text in (("published", theirs), ("results", ours)):
        (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / folder / name).write_text(text)
    return tmp_path / "published", tmp_path / "results"


def test_a_verdict_that_differs_or_is_missing_is_listed(tmp_path):
    head = "id,dataset,verdict,verdict_subjects,share_reproduced,share_partly,depends_on\n"
    shared = head + "a,x,partly,partly,{},0,\nb,x,no data,no data,0,0,\n"
    theirs, ours = "c,x,partly,partly,0,1,\nd,x,partly,partly,0,1,\n", "c,x,no data,,0,0,\n"
    both = folders(tmp_path, "claims.csv", shared.format(0.5) + theirs, shared.format(0) + ours)
    short, whole = (compare_verdicts(*both, is_whole) for is_whole in (False, True))
    assert (short.agreeing, whole.agreeing) == (1, 0)
    assert short.differences == [
        ("c x", "partly, partly", "no data"),
        ("d x", "partly, partly", "none"),
    ]


def test_scores_agree_only_if_they_were_computed_and_are_near(tmp_path):
    rows = {  # published, and in this run
        "ts,{},f1": (("run", "0.8,0.7,0.9"), ("run", "0.8001,0.7,0.9")),
        "lms,{},f1": (("run", "0.8,0.7,0.9"), ("run", "0.802,0.7,0.9")),
        "rls,{},f1": (("run", "0.8,0.7,0.9"), ("published", "0.8,0.7,0.9")),
        "tcn,{},f1": (("run", "0.8,0.7,0.9"), ("run", "0.75,0.6,0.8")),
        "tcn,{},tpr": (("run", "0.8,0.7,0.9"), ("run", "0.1,0.1,0.2")),
        "ica,{},f1": (("run", "0.8,0.7,0.9"), ("run", "0.5,0.4,0.6")),
        "unet,{},f1": (("run", "0.8,0.7,0.9"), ("published", "0.8,0.7,0.9")),
    }
    tables = (
        PROTOCOL + "".join(f"t,d,{k.format(v[n][0])},{v[n][1]}\n" for k, v in rows.items())
        for n in (0, 1)
    )
    both = folders(tmp_path, "leaderboard/protocol.csv", *tables)
    scores = [("d", 0, "1"), ("d", 0, "2"), ("d", 0, ""), ("d", 0, "9"), ("d", 1, "50")]
    columns = ["dataset", "replicate", "value", "task", "track", "method", "metric"]
    write_csv(both[1] / "leaderboard/metrics.csv", columns, [(*s, *"tbmx") for s in scores])
    medians = [("leaderboard", "t", name, *"bmx", 3, 2) for name in ("d", "secret")]
    write_csv(both[0] / "medians.csv", MEDIAN_COLUMNS, medians)
    found = compare_scores(*both, ["leaderboard"], ["secret", "unet"])
    assert (found.agreeing, found.unchecked) == (3, 2)
    assert [what.split()[3] for what, *_ in found.differences] == ["lms", "rls", "ica"]


def test_the_published_records_can_be_downloaded_and_are_those_at_hand(real_data):
    files = reproduce.published_files(PUBLISHED_RESULTS)
    assert {file.dataset for file in files} <= downloads().keys() - {"matonia", "nstdb"}
    assert {"matonia", "hard-nstdb"} < {*json.loads(PUBLISHED_FINDINGS.read_bytes())["unchecked"]}
    small = [file for file in files if file.dataset in ("daisy", "adfecgdb")]
    assert len(reproduce.present(small, real_data("daisy").parent)) == len(small) > 1


def test_the_whole_command(slow, server, cli, tmp_path, monkeypatch):
    """In a copy of the checkout whose published run is one small study."""
    home, work = tmp_path / "clone", tmp_path / "work"
    for name in ("src", "workflow", "profiles", "envs", "configs"):
        shutil.copytree(HOME / name, home / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(HOME / name, home)
    (home / "configs/publish.yaml").write_text("{studies: [compression], quick: true}")
    woman = simulate_pregnancy(np.random.default_rng(0), 250, 10)
    leads = woman.abdominal()[:, [0, 1, 2, 3, 0]], woman.thoracic()[:, :3]
    np.savetxt(tmp_path / "table", np.column_stack([np.arange(2500) / 250, *leads]), "%.4f")
    table, published = (tmp_path / "table").read_bytes(), home / "results/published"
    server.files[f"/{DAISY.slug}"] = gzip.compress(table)
    pin(published, {("daisy", "foetal_ecg.dat"): table})
    (published / "claims.csv").write_text("id,dataset,verdict\n")
    write_csv(published / "medians.csv", MEDIAN_COLUMNS, [])
    monkeypatch.setenv("PYTHONPATH", str(home / "src"))
    work.mkdir()
    first = cli("reproduce", "--mirror", server.url, cwd=work)
    assert first.returncode == 1 and "Differs: compression-level3-mse daisy is" in first.stdout
    assert "fetalbench download" not in first.stdout
    results = work / "reproduction/results"
    assert len(list(read_rows([results / "differences.csv"]))) > 100

    shutil.copy(results / "claims.csv", published)
    write_csv(
        published / "medians.csv", MEDIAN_COLUMNS, reproduce.medians(results, ["compression"])
    )
    again = cli("reproduce", "--mirror", server.url, cwd=work)
    assert again.returncode == 0 and "nothing was rerun" in again.stdout
    *_, verdicts, scores = (line.split() for line in again.stdout.splitlines())
    assert verdicts[0] == verdicts[2] != "0" and scores[0] == scores[2] != "0"
    assert "cannot be downloaded: secret" in again.stdout and server.requests.total() == 1
