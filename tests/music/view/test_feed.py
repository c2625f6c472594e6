import json
import random
from dataclasses import replace

import pytest

from ddtw_music import Melody, MelodyEditor, compare
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.payload import json_text
from tests.music.view.takes import played, tune, with_chords

LINE = played(tune(300))  # without bars, so that nothing is engraved
PIECES = {
    "line": (LINE, played(LINE)),
    "chords": (with_chords(LINE[:120]), with_chords(played(LINE[:120]))),
    "practice": (LINE, played([*LINE[:120], *LINE[80:160], *LINE[200:]])),
}


def apply(tables, patch):
    """As `Scene` does in the page."""
    for name, splice in patch["tables"].items():
        for field, values in splice["columns"].items():
            tables[name]["columns"][field][splice["at"] : splice["at"] + splice["drop"]] = values


def edit_somewhere(editor, chance):
    index = chance.randrange(len(editor.take))
    note = editor.take[index]
    match chance.randrange(4):
        case 0:
            editor.set_pitch(index, note.pitch + chance.choice([-12, -1, 2]))
        case 1:
            editor.delete_note(index)
        case 2:
            editor.insert_note(note.pitch + chance.randrange(2), note.onset + 0.2, 0.1)
        case 3:
            editor.undo()


@pytest.mark.parametrize("piece", PIECES)
def test_patches_add_up_to_the_whole_scene_and_stay_small(piece):
    editor, feed, chance = MelodyEditor(*PIECES[piece]), PageFeed(), random.Random(3)
    shown = json.loads(json_text(feed.scene(editor.report())))
    sizes = []
    for _ in range(24):
        edit_somewhere(editor, chance)
        patch = json.loads(json_text(feed.patch(editor.report())))
        assert patch["base"] == shown["version"]
        shown["version"] = patch["version"]
        apply(shown["tables"], patch)
        assert shown["tables"] == PageFeed().scene(editor.report())["tables"]
        sizes.append(len(patch["tables"]["notes"]["columns"]["id"]))
    assert sorted(sizes)[12] < len(shown["tables"]["notes"]["columns"]["id"]) / 5


def test_an_edit_of_the_reference_brings_a_whole_scene():
    editor, feed = MelodyEditor(*PIECES["line"]), PageFeed()
    feed.scene(editor.report())
    editor.set_pitch(4, 90, side="reference")
    scene = feed.patch(editor.report())
    assert scene["base"] is None and scene["reference"]["notes"]["pitch"][4] == 90


def test_a_second_page_can_join_without_putting_the_first_out_of_step():
    report, feed = compare(*PIECES["line"]), PageFeed()
    assert feed.scene(report)["version"] == feed.scene(report)["version"]


def test_the_page_the_text_and_a_notebook_spell_a_note_alike():
    scale = [64, 66, 68, 69, 71, 73, 75, 76] * 3  # E major, whose D# is usually called Eb
    reference = Melody(replace(note, pitch=pitch) for note, pitch in zip(LINE, scale, strict=False))
    report = compare(reference, [*reference[:6], *reference[7:]])
    scene = PageFeed().scene(report)
    assert "D#5" in report.to_text() and "Missing D#5" in report._repr_html_()
    assert "Missing D#5" in scene["tables"]["notes"]["columns"]["what"]
    assert scene["reference"]["notes"]["name"][6] == "D#5"
    assert scene["keyNames"]["take"][3] == "D#"
