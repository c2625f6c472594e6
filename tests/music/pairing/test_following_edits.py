"""An editor's report, which reuses the last pairing, against a pairing from scratch."""

import random
from collections import Counter
from copy import copy
from dataclasses import replace

import mido
import pytest

from ddtw_core._toolkit import watching
from ddtw_music import Melody, MelodyEditor, Note, compare
from ddtw_music._model import signs_of
from ddtw_music._model.signs import Sign
from tests.music.pairing.helpers import accompanied, joined, performed, tune, two_hands

STEPS = 32


def line():
    return tune(900, 1), performed(tune(900, 1), slower=1.2)


def chords():
    piece = accompanied(tune(300, 2))
    return piece, performed(piece, spread=0.02)


def practice():
    piece = two_hands(tune(260, 3))
    left = [note for note in piece[300:500] if signs_of(note) & Sign.LEFT_HAND]
    goes = piece[:240], piece[180:330], piece[310:330], left, piece[450:]
    return piece, performed(joined(*goes, pause=2.5), spread=0.02)


def a_line_in_chords():
    return accompanied(tune(700, 4)), performed(tune(700, 4))


def edit(editor, kind, rng):
    index = rng.randrange(len(editor.take) - 30)
    note = editor.take[index]
    pitch, onset = note.pitch + rng.choice([-12, -2, -1, 1, 2]), note.onset + rng.random() / 3

    def sync():
        notes = list(editor.take)
        for k in rng.sample(range(len(notes)), 3):
            notes[k] = replace(notes[k], pitch=notes[k].pitch + 1)
        editor.sync(Melody(notes))

    def play():
        time = max(each.end for each in editor.take) + 0.3
        editor.feed(mido.Message("note_on", note=pitch), time)
        editor.report()
        editor.feed(mido.Message("stop"), time + 0.2)

    def group():
        with editor.group():
            editor.set_pitch(index, pitch)
            editor.delete_note(rng.randrange(len(editor.take)))

    return {
        "pitch": lambda: editor.set_pitch(index, pitch),
        "move": lambda: editor.move_note(index, onset),
        "length": lambda: editor.set_duration(index, rng.uniform(0.05, 2)),
        "insert": lambda: editor.insert_note(pitch, onset, 0.2),
        "delete": lambda: editor.delete_note(index),
        "first": lambda: editor.delete_note(0),
        "last": lambda: editor.delete_note(len(editor.take) - 1),
        "cut": lambda: editor.delete_notes(index, index + rng.randrange(2, 30)),
        "paste": lambda: editor.paste(editor.take[index : index + 9], onset),
        "transpose": lambda: editor.transpose(2, start=index, stop=index + 6),
        "reference": lambda: editor.set_pitch(index // 2, pitch, side="reference"),
        "undo": editor.undo,
        "redo": editor.redo,
        "sync": sync,
        "play": play,
        "group": group,
    }[kind]()


KINDS = (
    *("pitch", "move", "length", "insert", "delete", "first", "last", "cut", "paste"),
    *("transpose", "reference", "undo", "redo", "sync", "play", "group"),
)


def told_apart(verdicts):
    return Counter(
        (v.status, v.reference and v.reference.id, v.take and v.take.id) for v in verdicts
    )


@pytest.mark.parametrize("music", [line, chords, practice, a_line_in_chords])
def test_the_report_follows_every_kind_of_edit_and_reuses_most_of_the_last(music):
    rng, editor = random.Random(music.__name__), MelodyEditor(*music())
    memory, earlier = editor._reports._memory, editor.report()
    first, first_then = earlier, compare(editor.reference, editor.take).to_dict()
    shares, changes = [], 0
    for kind in rng.sample(KINDS * 2, STEPS):
        edit(editor, kind, rng)
        report = editor.report()
        shares.append(memory.notes_scored / memory.notes_searched)
        # A copy has none of the arrays that the editor keeps up for its melodies.
        assert report == compare(copy(editor.reference), copy(editor.take)), kind

        gone, new = report.since(earlier)
        before, after = told_apart(earlier.mistakes), told_apart(report.mistakes)
        assert (told_apart(gone), told_apart(new)) == (before - after, after - before), kind
        assert set(gone) <= set(earlier.mistakes)
        assert set(new) <= set(report.mistakes)
        earlier, changes = report, changes + bool(gone or new)

    assert changes > STEPS / 2
    assert 0 < sorted(shares)[STEPS // 2] < 0.25
    assert first.to_dict() == first_then


def test_since_builds_only_the_verdicts_that_changed():
    editor = MelodyEditor(*line())
    editor.set_pitch(100, 90)
    earlier = editor.report()
    editor.set_pitch(500, 91)
    editor.delete_note(20)
    report = editor.report()
    gone, new = report.since(earlier)
    assert not gone
    assert [(v.status, v.reference_index) for v in new] == [("missing", 20), ("wrong", 500)]
    assert earlier.since(report) == (new, ())
    assert "measures" not in vars(report._analysis)


def test_dense_chords_are_paired_in_small_steps_and_an_interrupt_between_them_loses_nothing():
    rng = random.Random(0)
    clusters = Melody(
        Note(p, k / 2, 0.4) for k in range(120) for p in rng.sample(range(30, 90), 40)
    )
    editor, heard = MelodyEditor(clusters, performed(clusters, spread=0.02)), []

    def interrupt(task, share):
        heard.append((task, share))
        raise KeyboardInterrupt

    with watching(interrupt), pytest.raises(KeyboardInterrupt):
        editor.report()
    assert heard[0][0] == "Pairing notes"
    assert heard[0][1] < 1
    assert editor.report().summary == {"match": 4800, "wrong": 0, "missing": 0, "extra": 0}
