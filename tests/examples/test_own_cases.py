"""The recipe in docs/architecture.md for measuring with labelled cases of one's own."""

import re
import shutil

import pytest

from benchmarks import accuracy
from tests.examples.places import EXAMPLES, ROOT

LABELS = re.search(r"```csv\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.S)[1]


def measure(folder, labels, reference="reference.mid"):
    (case := folder / "ode").mkdir()
    for name in reference, "take.mid":
        shutil.copy(EXAMPLES / name, case)
    (case / "truth.csv").write_text(labels, encoding="utf-8-sig")  # as a spreadsheet saves it
    accuracy.main([str(folder)])


@pytest.mark.parametrize(
    ("labels", "reference", "figures"),
    [
        (LABELS, "reference.mid", "1.0000 | 1.0000"),
        (LABELS.replace("3.6", "6").replace("15.0", "25"), "reference.musicxml", "1.0000 | 1.0000"),
        (LABELS.partition("extra")[0], "reference.mid", "1.0000 | 0.8000"),
        (LABELS.partition("wrong")[0], "reference.mid", "1.0000 | 0.0000"),
        (LABELS.replace("match,0.0", "match,0.6"), "reference.mid", "0.4000 | 1.0000"),
    ],
    ids=["as in the docs", "in beats", "a false mistake", "no true mistake", "a false pair"],
)
def test_a_folder_of_ones_own_is_measured(labels, reference, figures, tmp_path, capsys):
    measure(tmp_path, labels, reference)
    assert capsys.readouterr().out.endswith(f"| 1 | {figures} |\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",59", ",20", "ode: take.mid has no note of pitch 20 at 30.03"),
        ("15.0", "15.1", "ode: reference.mid has no note of pitch 62 at 15.1"),
        ("take_at", "time", "truth.csv has no column 'take_at'"),
    ],
)
def test_a_bad_label_is_named(old, new, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        measure(tmp_path, LABELS.replace(old, new))


def test_a_folder_without_cases_is_refused(tmp_path):
    with pytest.raises(ValueError, match="holds no folder with a truth"):
        accuracy.main([str(tmp_path)])
