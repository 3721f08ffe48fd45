from pathlib import Path

import numpy as np
import pytest

import intervals as iv
from intervals.agents import Trace

TRACE = Trace([0, 0.1, 0.1, 2], ("x", "y"), [[0, 1], [1 / 3, 1], [5, 1], [5, 3]])


def test_a_csv_has_t_first_and_reads_back_exactly(tmp_path):
    TRACE.save(tmp_path / "run.csv")
    assert (tmp_path / "run.csv").read_text().startswith("t,x,y\n")
    table = np.loadtxt(tmp_path / "run.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table, np.column_stack([TRACE.times, TRACE.values]))


def test_a_plot_has_a_graph_for_each_group(tmp_path):
    sheet = TRACE.plot(tmp_path / "run.svg", names=["y", ["x", "y"]], title="$ and <b>")
    assert [len(ax.lines) for ax in sheet.axes] == [1, 2]
    assert sheet.axes[1].lines[0].get_ydata().tolist() == [0, 1 / 3, 5, 5]
    assert "$ and &lt;b&gt;" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda: TRACE["z"], "no 'z'"),
        (lambda: TRACE.at(3), "runs from 0 to 2"),
        (lambda: TRACE.save(Path("run.xlsx")), "csv"),
        (lambda: Trace([1, 0], ("x",), [[0], [0]]), "never decrease"),
        (lambda: Trace([0, 1], ("x",), [[0]]), "a row for each time"),
    ],
)
def test_misuse_is_explained(misuse, words):
    with pytest.raises(iv.IntervalsError, match=words):
        misuse()
