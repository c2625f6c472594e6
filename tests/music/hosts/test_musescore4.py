"""The plug-in under Qt 6, in stand-ins for the versions of MuseScore 4 that differ for it."""

import pytest

from tests.music.hosts.duet import CLARINET, MISCOPIED, MISTAKES, ORNATE, PIANO, PLAYED_OUT
from tests.music.hosts.musescore import stand_in

RIGHT = CLARINET, PIANO
PLAIN = [[" ".join(word for word in bar.split() if ":" in word) for bar in each] for each in ORNATE]
ONCE = "Each bar is checked once, as repeats can't be played out without the endings."


@pytest.fixture(scope="module", params=[2, 4, 6, 7], ids="4.{}".format)
def app(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("musescore4")
    with stand_in(folder, request.param) as driver:
        driver.minor = request.param
        yield driver
    assert ".qml:" not in (log := (folder / "log").read_text()) and ".js:" not in log


def hides(bars, signs):
    return f"Check {bars} yourself: this MuseScore hides {signs} from plug-ins."


def changed(score, part, bars):
    """With these bars, by their numbers, in one part."""
    parts = [list(each) for each in score]
    for number, bar in bars.items():
        parts[part][number - 1] = bar
    return parts


def test_the_menu_has_the_title(app):
    assert app.ask("menuTitle") == "Check against a reference"


def test_a_right_score_gets_no_marks_and_what_is_hidden_is_named(app):
    remarks = [hides("bar 5", "8va lines")] * (app.minor < 6)
    remarks += [hides("bar 4", "endings"), ONCE] * (app.minor < 7)
    assert app.check(RIGHT, RIGHT) == ([], remarks)


def test_mistakes_are_listed_by_part_gone_to_and_coloured(app):
    at_the_repeat_sign = [MISTAKES[2]] * (app.minor < 7)
    lines, _ = app.check(MISCOPIED, RIGHT)
    assert lines == [line for line in MISTAKES if line not in at_the_repeat_sign]
    app.click("E3 instead of D3")
    assert app.ask("curScore.selection.elements[0].pitch") == 52
    app.click("Colour notes")
    assert app.ask("heads().filter(h => h.note.color != '#000000').map(h => h.pitch)") == [
        80,
        52,
        59,
    ]


def test_ornaments_and_tremolos_are_read_or_else_left_to_the_user(app):
    lines, remarks = app.check(ORNATE, PLAYED_OUT)
    assert lines == []
    if app.minor < 6:
        assert remarks == [
            "Part of bar 8 skipped",
            "A tremolo may be why: this MuseScore hides those from plug-ins.",
            hides("bars 2, 4, 6, 8", "ornaments and tremolos"),
        ]
    else:
        assert remarks == [hides("bar 4", "trill lines")] * (app.minor < 7)


def test_a_tremolo_at_another_speed_gets_no_marks(app):
    score = changed(PLAIN, 1, {4: "<// C3:24 //> G3:24", 5: "<// D3:24 //> A3:24"})
    lines, remarks = app.check(score, changed(PLAIN, 1, {4: "C3:6 G3:6 " * 4, 5: "D3:6 A3:6 " * 4}))
    assert lines == []
    assert app.minor < 6 or remarks[0].endswith("the reference has a tremolo at another speed.")


def test_a_lone_missing_note_and_a_skipped_passage_are_told_in_any_version(app):
    reference = changed(PLAIN, 0, {6: "D5:12 E5:12 F#5:6 G5:6 A5:12"})
    score = changed(PLAIN, 0, {6: "D5:12 E5:12 F#5:12 A5:12"})
    assert app.check(score, reference) == (["Clarinet, bar 6, beat 3.5: Missing F5"], [])
    repeated = [[f"|: {bars[0]}", f"{bars[1]} :||", *bars[2:]] for bars in PLAIN]
    _, remarks = app.check([bars[:4] + bars[7:] for bars in repeated], repeated)
    assert remarks[0] == "Bars 5–7 skipped"


def test_each_part_owes_its_own_notes_also_in_unison(app):
    unison = changed(PLAIN, 1, {5: "G3:12 +G5:12 B3:12 D4:12 F4:12"})
    assert app.check(unison, unison) == ([], [])
    assert app.check(PLAIN, unison) == (["Piano, bar 5, beat 1: Missing G5"], [])
    app.click("Missing G5")
    assert app.ask("curScore.selection.elements[0].pitch") == 55
    moved = changed(PLAIN, 0, {5: "A5:12 E5:12 +C#4:12 C#5:12 A4:12"})
    chord = {5: "G3:12 B3:12 +F4:12 D4:12 F4:12"}
    moved = changed(moved, 1, {5: "G3:12 F4:12 D4:12 F4:12"})
    assert app.check(moved, changed(PLAIN, 1, chord))[0] == [
        "Clarinet, bar 5, beat 2: Extra B3",
        "Piano, bar 5, beat 2: Missing B3",
    ]


@pytest.mark.parametrize("signs", [["%1"], ["%2", ""], ["", "%4", "", ""]])
def test_a_sign_repeats_one_two_or_four_bars(app, signs):
    count = len(signs)
    score = changed(PLAIN, 1, dict(enumerate(signs, 5)))
    reference = changed(PLAIN, 1, dict(enumerate(PLAIN[1][4 - count : 4], 5)))
    assert app.check(score, reference) == ([], [])


def test_a_parts_name_is_plain_text_and_its_own(app):
    horn = 'B<font face="ScoreText"/><sym>accidentalFlat</sym> Horn &amp;\n<b>Co</b>'
    names = [horn, "Alto", "Alto", ""]
    parts = f"Written.partsOf({{parts: {names}.map(name => ({{longName: name}}))}})"
    assert app.ask(f"{parts}.map(part => part.name)") == [
        "B♭ Horn & Co",
        "Alto 1",
        "Alto 2",
        "Part 4",
    ]
