import csv

from fetalbench.io.latex import write_latex
from fetalbench.io.tables import read_rows, write_csv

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


def test_wide_long_and_odd_tables_fit_an_article_and_lose_no_cell(tmp_path, latex):
    wide = [[f"method{r}", *(f"0.{r:02d}{c:02d} [0.1, 0.9]" for c in range(12))] for r in range(20)]
    tables = {
        "wide": wide,
        "long": [[f"r{r}", "WORDS and more words " * (r % 9), str(r)] for r in range(400)],
        "odd": [
            [name, "W" * 90, "".join(map(chr, range(0x80, 0x190, 9))) + "胎儿∞"] for name in NAMES
        ],
        "letters": [[chr(code)] for code in range(0x20, 0x190)],
    }
    for name, rows in tables.items():
        headings = [f"A heading of several words, {c}" for c in range(len(rows[0]))]
        write_latex(tmp_path / f"{name}.tex", headings, rows, "A long caption. " * 20)
    text = (tmp_path / "wide.tex").read_text()
    assert all(text.count(cell.split()[0] + " ") == 1 for row in wide for cell in row[1:])
    assert text.count("method19") == text.count(r"\begin{table}") > 1
    assert text.count(r"\label{tab:wide}") == 1
    latex(sorted(tmp_path.glob("*.tex")), "booktabs")
