import csv

from fetalbench.io.tables import read_rows, write_csv, write_latex

NAMES = ["<b>x", "=1+1", "a_b%", "a b;c", "../x", "@cmd", r"\input{x}"]


def test_names_stay_text_in_csv_and_come_back_whole(tmp_path):
    write_csv(tmp_path / "t.csv", ["name", "value"], [(name, -1.5) for name in NAMES])
    with (tmp_path / "t.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    assert not any(name.startswith(("=", "@")) for name, _ in rows)
    assert {value for _, value in rows} == {"-1.5"}
    assert [row["name"] for row in read_rows([tmp_path / "t.csv"])] == NAMES


def test_names_stay_text_in_latex(tmp_path):
    write_latex(tmp_path / "t.tex", ["name"], [[name] for name in NAMES], "100 %")
    text = (tmp_path / "t.tex").read_text()
    for escaped in (r"a\_b\%", r"\textless{}b", r"\textbackslash{}input\{x\}", r"100 \%"):
        assert escaped in text
