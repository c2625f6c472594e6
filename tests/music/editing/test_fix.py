"""`ddtw-music fix`."""

import shutil
from dataclasses import replace

import mido
import pytest

from ddtw_core import DynamicDTW
from ddtw_music import InsertNote, MelodyEditor, compare, read_melody
from ddtw_music._cli import main
from ddtw_music._editing.mends import mend_all
from ddtw_music._model import signs_of
from ddtw_music._model.signs import Sign
from tests.music.editing.helpers import EXAMPLES, midi_of, pedal, pitches, timed, wandering


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    for name in "reference.mid", "take.mid":
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def fix(*arguments):
    return main(["fix", "reference.mid", "take.mid", *arguments])


def test_the_example_is_mended(capsys):
    assert fix("-o", "out.mid") == 0
    assert compare("reference.mid", "out.mid").passed
    assert "1 wrong note corrected, 1 missing note added, 1 extra" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("only", "left"),
    [
        (["--only", "wrong"], ["missing", "extra"]),
        (["--only", "missing,extra"], ["wrong"]),
        (["--only", "wrong", "--only", "extra"], ["missing"]),
    ],
)
def test_only_the_chosen_kinds_are_mended(only, left):
    assert fix("-o", "out.mid", *only) == 0
    assert [mistake.status for mistake in compare("reference.mid", "out.mid").mistakes] == left


def test_timing_pedal_and_the_players_key_are_kept():
    reference = wandering(40)
    played = [replace(note, pitch=note.pitch + 2, onset=note.onset**1.05) for note in reference]
    played[10] = replace(played[10], pitch=played[10].pitch + 1)
    del played[25]
    midi_of(reference).save("reference.mid")
    midi_of(played, [pedal(2, 127), pedal(5, 0)]).save("take.mid")

    assert fix("-o", "out.mid", "--transpose", "auto") == 0
    mended = list(read_melody("out.mid"))
    assert pitches(mended) == [pitch + 2 for pitch in pitches(reference)]
    del mended[25]
    assert [(n.onset, n.end) for n in mended] == [(n.onset, n.end) for n in read_melody("take.mid")]
    assert timed("out.mid", "control_change") == timed("take.mid", "control_change") != []


@pytest.mark.parametrize(
    "arguments",
    [
        ["-o", "take.mid"],
        ["-o", "link.mid"],
        ["-o", "reference.mid"],
        ["-o", "reference.mid", "--overwrite"],
        ["-o", "out.mid", "--only", "late"],
        ["-o", "nowhere/out.mid"],
        [],
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(arguments, tmp_path, capsys):
    (tmp_path / "link.mid").symlink_to("take.mid")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert fix(*arguments) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_take_is_overwritten_when_that_is_asked_for():
    assert fix("-o", "take.mid", "--overwrite") == 0
    assert compare("reference.mid", "take.mid").passed


def test_a_take_in_another_key_is_not_rewritten_note_by_note(tmp_path, capsys):
    higher = [replace(note, pitch=note.pitch + 5) for note in read_melody("take.mid")]
    midi_of(higher).save("take.mid")
    assert fix("-o", "out.mid") == 2
    assert "transpose" in capsys.readouterr().err
    assert not (tmp_path / "out.mid").exists()


def test_every_real_melody_is_mended(data):
    for case in sorted((data / "cases/melody").iterdir()):
        reference = str(case / "reference.mid")
        assert main(["fix", reference, str(case / "take.mid"), "-o", "out.mid"]) == 0
        assert compare(reference, "out.mid").mistakes == (), case.name


def hands(left, right):
    return mido.MidiFile(tracks=[midi_of(hand).tracks[0] for hand in (right, left) if hand])


RIGHT = [replace(note, pitch=note.pitch + 12) for note in wandering(60)]
LEFT = [replace(note, pitch=note.pitch - 26) for note in wandering(60)[::2]]


@pytest.mark.parametrize(
    ("kind", "left", "right"),
    [
        ("octave", [replace(note, pitch=note.pitch - 12) for note in LEFT], RIGHT),
        ("accidental", *([replace(n, pitch=n.pitch - (n.pitch % 12 == 6)) for n in hand]
                         for hand in (LEFT, RIGHT))),
    ],
)  # fmt: skip
def test_the_notes_of_a_habit_are_mended(kind, left, right):
    hands(LEFT, RIGHT).save("reference.mid")
    hands(left, right).save("take.mid")
    assert [finding.kind for finding in compare("reference.mid", "take.mid").findings] == [kind]
    assert fix("-o", "out.mid") == 0
    assert pitches(read_melody("out.mid")) == pitches(read_melody("reference.mid"))


def test_a_hand_that_was_not_played_is_not_added():
    hands(LEFT, RIGHT).save("reference.mid")
    hands([], [*RIGHT[:20], *RIGHT[21:]]).save("take.mid")
    assert fix("-o", "out.mid") == 0
    assert pitches(read_melody("out.mid")) == pitches(RIGHT)


def test_fix_needs_no_table_however_long_the_piece(monkeypatch):
    sizes = []

    def table(a, b, *options):
        sizes.append(len(a) * len(b))
        return DynamicDTW(a, b, *options)

    monkeypatch.setattr("ddtw_music._distance.sides.DynamicDTW", table)
    assert fix("-o", "out.mid", "--encoding", "frames") == 0
    assert sizes == [0]


def test_a_new_note_is_of_the_hand_that_plays_near_it():
    editor = MelodyEditor(hands(LEFT, RIGHT), hands(LEFT, RIGHT))
    for hand, sign in (LEFT, Sign.LEFT_HAND), (RIGHT, Sign.RIGHT_HAND):
        track = next(note.track for note in editor.take if signs_of(note) & sign)
        edit = InsertNote(hand[9].pitch + 1, hand[9].onset + 0.1, 0.1, track=track)
        assert signs_of(editor.apply(edit).changes[0].after) == sign


def test_mending_takes_most_of_the_distance_of_two_handed_takes_away(data):
    struck = left = 0
    for case in sorted((data / "cases/score").iterdir())[::4]:
        editor = MelodyEditor(next(case.glob("reference.*")), case / "take.mid")
        struck += compare(editor.reference, editor.take, encoding="notes").distance
        mend_all(editor)
        left += editor.distance
    assert left < 0.08 * struck
