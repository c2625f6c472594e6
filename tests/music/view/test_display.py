from xml.etree import ElementTree

import pytest

from ddtw_music import Melody, compare, read_melody
from ddtw_music._view.palette import COLOURS
from tests.music.view.takes import EXAMPLE, HOSTILE_NAME, KINDS, long_pair, report_of, tune


def shown(value):
    root = ElementTree.fromstring(value._repr_html_())
    assert {node.tag for node in root.iter()} <= {"div", "b", "code", "svg", "path", "text"}
    return root, " ".join(root.itertext())


def boxes(root, colour):
    paths = root.findall(f"svg/path[@fill='{COLOURS[colour]}']")
    return sum(path.get("d").count("M") for path in paths)


def test_a_report_shows_its_result_its_roll_and_its_mistakes():
    root, text = shown(report_of("example"))
    assert "3 mistakes" in text and "bar 2, beat 3: F4 instead of F#4" in text
    assert (boxes(root, "match"), boxes(root, "wrong")) == (60, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_report_can_be_shown(kind):
    report = report_of(kind)
    assert report.to_text().splitlines()[0] in shown(report)[1]


def test_a_long_list_of_mistakes_is_cut_short():
    assert "and 2 more" in shown(compare(*long_pair(600)))[1]


def test_a_melody_shows_its_range_and_every_note():
    root, text = shown(read_melody(EXAMPLE[0]))
    assert "62 notes from A3 to A4, 0:38" in text
    assert boxes(root, "match") == 62
    assert "No notes" in shown(Melody())[1]


def test_a_name_stays_text():
    assert HOSTILE_NAME.replace("\udcff", r"\udcff") in shown(tune(4, name=HOSTILE_NAME))[1]
