import numpy as np
import pandas as pd
from scipy.io import savemat

from fetalbench.datasets.dataset import stream
from fetalbench.simulate.fetal_lead import simulate_fetal_lead

NAMES = ["<b>x", "=1+1", "a_b%", "a b;c", "../x", "$x$ {y}"]
ENTRY = """
own_data:
  - {name: mylab, sheet: lab/samples.csv, studies: [fecg, leaderboard], maternal_removed: true,
     beats_unit: samples, beats_origin: 1}
"""


def test_headerless_files_with_odd_names_go_through_a_study(slow, resumed):
    lab = resumed.path / "lab"
    lab.mkdir()
    rows = ["record;file;subject;fs;beats"]
    for number, name in enumerate([*NAMES, "flat"]):
        lead = simulate_fetal_lead(stream(number), 2048, 4, snr_db=6)
        np.savetxt(lab / f"{number}.csv", lead.noisy * (name != "flat"))
        np.savetxt(lab / f"{number}_beats.csv", lead.beats + 1, fmt="%d")
        rows.append(f'"{name}";{number}.csv;"{name}";2048;{number}_beats.csv')
    (lab / "samples.csv").write_text("\r\n".join(rows), encoding="utf-16")
    resumed.configure(ENTRY)
    assert "Left out flat (fecg, mylab)" in resumed.cli("run").stdout

    metrics = pd.read_csv(resumed.results / "fecg/metrics.csv")
    raw = metrics.query("dataset == 'mylab' and method == 'raw' and metric == 'tpr'")
    assert list(raw["subject"]) == [name.replace("=", "'=") for name in NAMES]
    assert raw["value"].median() == 1
    notes = pd.read_csv(resumed.results / "fecg/notes.csv")
    assert list(notes.loc[notes["kind"] == "left_out", "record"]) == ["flat"]
    page = (resumed.results / "index.html").read_text()
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert "mylab" in set(pd.read_csv(resumed.results / "claims.csv")["dataset"])

    np.savetxt(lab / "0.csv", np.ones(9000))
    assert resumed.planned()["score_fecg"] == 1


def test_a_sheet_says_how_to_read_each_file(resumed):
    lab = resumed.path / "lab"
    lab.mkdir()
    lead = simulate_fetal_lead(stream(0), 2048, 4, snr_db=6)
    arrays = {"ecg": lead.noisy, "other": lead.noisy[::-1], "Fs": 2048, "fqrs": lead.beats + 1}
    savemat(lab / "a.mat", arrays)
    (lab / "samples.csv").write_text(
        "record,file,subject,variable,beats,beats_variable,weeks\n"
        "told,a.mat,w1,ecg,a.mat,fqrs,30\nuntold,a.mat,w2,,,,31\n"
    )
    resumed.configure(ENTRY)
    done = resumed.cli("run")
    assert "column 'weeks' is ignored" in done.stderr
    [warning] = [line for line in done.stdout.splitlines() if "Left out untold" in line]
    assert "the sample sheet's column variable" in warning
    metrics = pd.read_csv(resumed.results / "fecg/metrics.csv")
    raw = metrics.query("dataset == 'mylab' and method == 'raw' and metric == 'tpr'")
    assert list(raw["value"]) == [1]
    claims = pd.read_csv(resumed.results / "claims.csv").set_index(["dataset", "id"])
    assert claims.loc[("mylab", "fecg-3-snr-real"), "verdict"] == "no data"
