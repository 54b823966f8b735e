import numpy as np
import pandas as pd
import pytest

from fetalbench.report import plots
from fetalbench.report.drawing import Store, drawing, fingerprint
from fetalbench.report.sketch import Window


@drawing
def line(values):
    figure, axes = plots.panels(1, 1, 1)
    axes[0, 0].plot(values)
    return figure


def test_only_changed_figures_are_drawn_and_cores_change_no_file(tmp_path, capsys):
    def draw(folder, second, code="v1", cores=1):
        figures = {tmp_path / "a": line([0, 1]), tmp_path / "b.1": line(np.array([second, 0.0]))}
        Store(tmp_path / folder, code).draw(figures, cores)
        files = {path.name: path.read_bytes() for path in tmp_path.glob("*.p??")}
        return int(capsys.readouterr().out.split()[1]), files

    count, first = draw("kept", 1)
    assert (count, set(first)) == (2, {"a.png", "a.pdf", "b.1.png", "b.1.pdf"})
    assert draw("kept", 1) == (0, first)
    assert draw("other", 1, cores=2) == (2, first)
    count, changed = draw("kept", 2)
    assert (count, {name for name in first if first[name] != changed[name]}) == (
        1,
        {"b.1.png", "b.1.pdf"},
    )
    assert draw("kept", 2, code="v2")[0] == 2
    assert len(list((tmp_path / "kept").iterdir())) == 4  # the older ones are gone


def test_a_fingerprint_follows_content_and_refuses_what_it_cannot_see():
    long = np.arange(5000.0)
    values = [long, np.where(long == 2500, 0, long), long.reshape(2, -1), "1", 1, [1], {"a": 1}]
    values += [pd.Series([1.0], [name]) for name in "ab"]
    values += [pd.DataFrame({name: [text]}) for name in "ab" for text in "xy"]
    assert len(set(map(fingerprint, values))) == len(values)
    assert fingerprint(long) == fingerprint(long.copy())
    with pytest.raises(TypeError, match="object"):
        fingerprint([object()])


def test_a_sketch_keeps_a_peak_of_one_sample():
    x = np.zeros(8000)
    x[4003] = 1
    window = Window.around(x, 2000, 2)
    start, steps = window.line(x, (-1, 1)).split("l")
    across, down = np.array(steps.replace("-", " -").split(), dtype=int).reshape(-1, 2).T
    assert (start, across.sum(), down.cumsum().min()) == ("M0 100", 1000, -100)
    assert window.marks(np.array([0, 4000])) == "M500 0V200"
