from xml.etree import ElementTree

import pytest

from ddtw_music import Melody, compare, read_melody
from ddtw_music._view.palette import COLOURS
from tests.music.view.takes import (
    EXAMPLE,
    HOSTILE_NAME,
    KINDS,
    changed,
    long_pair,
    played,
    report_of,
    tune,
)

TAGS = {"div", "b", "code", "svg", "defs", "style", "g", "use", "text", "tspan"}
TAGS |= {"path", "polygon", "polyline", "rect", "ellipse"}


def shown(value):
    root = ElementTree.fromstring(value._repr_html_())
    assert {node.tag for node in root.iter()} <= TAGS
    return root, " ".join(root.itertext())


def boxes(root, colour):
    paths = root.findall(f"svg/path[@fill='{COLOURS[colour]}']")
    return sum(path.get("d").count("M") for path in paths)


def test_a_report_shows_its_result_its_roll_and_its_mistakes():
    root, text = shown(report_of("example"))
    assert "3 mistakes" in text and "bar 2, beat 3: F4 instead of F#4" in text
    assert (boxes(root, "match"), boxes(root, "wrong")) == (60, 1)


def test_a_report_shows_the_marked_score_and_its_rhythm():
    root, text = shown(report_of("score"))
    assert len(root.findall(".//g[@class='ddtw-notehead']")) == 62
    assert "played F4" in text
    assert "Bar 6, beat 2: a hesitation" in shown(report_of("hesitation"))[1]


def test_of_a_long_score_only_the_lines_with_marks_are_shown():
    line = tune(400)
    root, text = shown(compare(line, played(changed(line, at300=1))))
    assert len(root.findall("svg/g[@transform]")) == 1
    assert "played" in text and "more lines" in text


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
