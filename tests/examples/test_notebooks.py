import nbformat
import pytest

from tests.examples.places import EXAMPLES
from tests.examples.store import run, words_of

# For each notebook: how many figures it draws, and some of what it must show.
EXPECTED = {
    "1_compare.ipynb": (1, ["3 mistakes", "<svg", "played twice", "No mistakes"]),
    "2_edit.ipynb": (1, ["jupyter.widget-view", "2.24 -> 2.00", "No mistakes"]),
    "3_sparse_table.ipynb": (3, ["full table"]),
}


def test_every_notebook_is_run_here():
    assert sorted(path.name for path in EXAMPLES.glob("*.ipynb")) == list(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_notebook_runs_without_a_warning_and_shows_the_results_that_are_stored(
    name, scratch, tmp_path
):
    fresh = run(scratch / name, tmp_path)
    outputs = [output for cell in fresh.cells for output in cell.get("outputs", [])]
    figures, phrases = EXPECTED[name]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == figures
    assert [phrase for phrase in phrases if phrase not in str(outputs)] == []
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []

    stored = nbformat.read(EXAMPLES / name, as_version=4)
    assert words_of(stored) == words_of(fresh), "stale: run python -m tests.examples.store"
    assert (EXAMPLES / name).stat().st_size < 250_000
