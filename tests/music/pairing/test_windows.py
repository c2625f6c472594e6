"""Each step that works in a window after an edit, against the same step on the whole piece."""

import random
from copy import copy
from dataclasses import replace

import numpy as np
import pytest

from ddtw_music import Melody, MelodyEditor, Note, compare
from ddtw_music._compare import build_report
from ddtw_music._model import Sign, columns_of, signs_of
from ddtw_music._pairing import Memory, Window
from ddtw_music._pairing.chain import recurrence, targets
from ddtw_music._pairing.chain.records import GUESS
from ddtw_music._pairing.ordered import Ordered
from tests.music.pairing.helpers import accompanied, joined, performed, tune, two_hands
from tests.music.parts.band import midi, trio


def slipping(notes, seed, share=0.04):
    """With notes wrong, left out and early, and with trills that the reference lacks."""
    rng, played = random.Random(seed), []
    for note in performed(notes, spread=0.02):
        trill = [Note(note.pitch + k % 2, note.onset + k * 0.07, 0.06) for k in range(5)]
        early = replace(note, onset=max(note.onset - rng.uniform(0.1, 0.9), 0))
        slips = [replace(note, pitch=note.pitch + 1)], [], trill, [early]
        played += rng.choice(slips) if rng.random() < share else [note]
    return Melody(played)


def chords():
    piece = accompanied(tune(260, 1))
    return piece, slipping(piece, 1)


def a_line():
    return tune(400, 2), slipping(tune(400, 2), 2)


def repeats():
    a, b = accompanied(tune(70, 3)), accompanied(tune(70, 4))
    piece = joined(a, a, b, a, pause=0.1)
    return piece, slipping(joined(piece[:350], piece[150:], pause=2), 3)


def hands():
    piece = two_hands(tune(240, 5))
    return piece, slipping(piece, 5, share=0.01)


def ornaments():
    rng, plain = random.Random(6), accompanied(tune(260, 6))
    marks = [{"_signs": int(Sign.TRILL), "duration": 1.5}, {"grace": True}]
    piece = Melody(replace(n, **rng.choice(marks)) if rng.random() < 0.015 else n for n in plain)
    return piece, slipping(plain, 6, share=0.06)


def edit(editor, side, rng):
    notes = getattr(editor, side)
    index = rng.choice([0, len(notes) - 1, *rng.sample(range(len(notes)), 14)])
    note = notes[index]
    pitch, onset = note.pitch + rng.choice([-12, -1, 1, 2]), abs(note.onset + rng.uniform(-1, 1))
    trill = [Note(note.pitch + k % 2, k * 0.08, 0.07) for k in range(rng.randrange(3, 12))]
    rng.choice(
        [
            lambda: editor.set_pitch(index, pitch, side=side),
            lambda: editor.move_note(index, onset, side=side),
            lambda: editor.set_duration(index, rng.uniform(0.01, 2), side=side),
            lambda: editor.insert_note(pitch, rng.choice([onset, note.onset]), 0.2, side=side),
            lambda: editor.delete_note(index, side=side),
            lambda: editor.paste(trill, note.onset + 0.05, side=side),
            editor.undo,
        ]
    )()


def paired(report):
    pairing = report._analysis.pairing
    clocks = [[side.tolist() for side in each.clock] for each in pairing.stretches]
    spans = [(each.reference, each.take, each.hand, each.timed) for each in pairing.stretches]
    return pairing.pairs.tolist(), pairing.stretch_of_pair.tolist(), clocks, spans, pairing.strays


def searched(memory):
    """Each search's chain, and its guesses after each block, which show the least slip."""
    chains, guesses = {}, {}
    for kind, kept in memory._present.items():
        for name, stage in kept[-1].items() if kind[0] == "search" else ():
            found = stage.found
            chains[kind, name] = found.chain.score, found.chain.reference.tolist()
            for stop, block in zip(found.bounds[1:].tolist(), found.blocks, strict=True):
                guesses[kind, name, stop] = np.frombuffer(block.leaving, GUESS)["score"].tobytes()
    return chains, guesses


def assert_as_from_scratch(editor):
    report, anew = editor.report(), Memory()
    whole = build_report(copy(editor.reference), copy(editor.take), editor._settings, 0, anew)
    assert paired(report) == paired(whole)
    (chains, ours), (expected, theirs) = searched(editor._reports._memory), searched(anew)
    assert chains == expected
    assert [cut for cut in ours.keys() & theirs.keys() if ours[cut] != theirs[cut]] == []


def follow(editor, sides, rng, steps):
    """For each edit, the shares of the take that were scored and judged anew."""
    memory, shares = editor._reports._memory, []
    editor.report()
    for _ in range(steps):
        for side in sides:
            edit(editor, side, rng)
        assert_as_from_scratch(editor)
        scored = memory.notes_scored / max(memory.notes_searched, 1)
        shares.append((scored, memory.notes_judged / len(editor.take)))
    return np.array(shares)


@pytest.mark.parametrize("side", ["take", "reference"])
@pytest.mark.parametrize("music", [chords, a_line, repeats, hands, ornaments])
def test_an_edit_of_either_side_is_followed_exactly_and_mostly_in_a_window(music, side):
    scored, judged = follow(MelodyEditor(*music()), [side], random.Random(music.__name__), 60).T
    assert np.median(scored) < (0.2 if side == "take" else 0.5)
    if side == "take" or music not in (repeats, ornaments):
        assert np.quantile(judged, 0.35) < 0.3


@pytest.mark.parametrize("sides", [("take", "reference"), ("take", "take", "take")])
@pytest.mark.parametrize("music", [chords, repeats])
def test_several_edits_between_two_reports_are_followed_exactly(music, sides):
    follow(MelodyEditor(*music()), sides, random.Random(0), 25)


# A chord every 0.15 s, with a key far above them free for the cases.
QUICK = [Note(n.pitch - low, k * 0.15, 0.1) for k, n in enumerate(tune(160, 8)) for low in (9, 28)]


def far_out_of_order():
    return [Note(100, 12, 0.1)], [Note(100, 12.77, 0.1)]


def a_late_grace_note():
    return [Note(100, 9, 0.1, grace=True)], [Note(100, 14.07, 0.1)]


def a_long_trill():
    trill = Note(100, 9, 6, _signs=int(Sign.TRILL))
    return [trill], [Note(100, 9, 0.1), Note(101, 14.07, 0.1)]


@pytest.mark.parametrize("case", [far_out_of_order, a_late_grace_note, a_long_trill])
def test_notes_that_a_pass_joins_are_judged_together_wherever_the_edit_is(case):
    editor = MelodyEditor(*(Melody([*QUICK, *notes]) for notes in case()))
    assert not editor.report().mistakes
    for index in range(100, 240, 2):
        editor.set_duration(index, 0.11)
        assert_as_from_scratch(editor)


def test_the_notes_of_another_stretch_that_are_due_meanwhile_still_count():
    """A hand alone leaves out the other's notes, and its clock runs on into the next stretch."""
    piece = two_hands(tune(120, 9))
    left = [note for note in piece[:90] if signs_of(note) & Sign.LEFT_HAND]
    right = [note for note in piece[90:] if signs_of(note) & Sign.RIGHT_HAND]
    reference = Melody([*piece[:90], *right])
    editor = MelodyEditor(reference, joined(left, reference, pause=3))
    memory, judged = editor._reports._memory, []
    editor.report()
    for index in range(len(left) + 20, len(editor.take) - 20, 4):
        editor.set_duration(index, 0.11)
        assert_as_from_scratch(editor)
        judged.append(memory.notes_judged)
    assert set(judged) == {len(editor.take)}


def test_edits_are_followed_where_a_jump_has_too_many_places():
    """One key all through, so that only the nearest of its strokes are tried."""
    piece = Melody(
        Note(pitch, note.onset, 0.1)
        for note in tune(recurrence.JUMP_PLACES + 60, 7)
        for pitch in (30, note.pitch)
    )
    assert np.count_nonzero(columns_of(piece).pitch == 30) > targets.JUMP_PLACES
    follow(MelodyEditor(piece, slipping(piece[:300], 7)), ["reference"], random.Random(0), 25)


def test_edits_of_either_side_are_followed_by_parts():
    editor, rng = MelodyEditor(midi(trio()), midi(trio())), random.Random(0)
    for side in 15 * ["take", "reference"]:
        edit(editor, side, rng)
        assert editor.report() == compare(copy(editor.reference), copy(editor.take))


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_notes_follows_edits_among_figures(seed):
    rng = random.Random(seed)
    steps = [rng.choice([0, 0.02, 0.07, 0.07, 0.13, 0.3, 0.5]) for _ in range(150)]
    notes = Melody(Note(rng.randrange(60, 64), at, 0.1) for at in np.cumsum(steps).tolist())
    editor = MelodyEditor(notes, notes)
    ordered = Ordered(editor.take)
    for _ in range(100):
        edit(editor, "take", rng)
        ordered, whole = Ordered(editor.take, earlier=ordered), Ordered(copy(editor.take))
        assert all(map(np.array_equal, ordered._arranged, whole._arranged))
        assert np.array_equal(ordered.chord_bounds, whole.chord_bounds)


def test_a_melody_gives_the_same_notes_one_by_one_and_all_at_once_after_many_edits():
    editor, rng, melodies = MelodyEditor(tune(30), tune(30)), random.Random(0), []
    for _ in range(80):
        edit(editor, "take", rng)
        melodies.append((editor.take, list(editor._edited("take").notes)))
    for melody, notes in melodies:
        assert [melody[k] for k in range(-len(melody), len(melody))] == 2 * notes
        with pytest.raises(IndexError):
            melody[len(notes)]
        assert list(melody) == notes
        assert all(map(np.array_equal, columns_of(melody), columns_of(copy(melody))))


@pytest.mark.parametrize("seed", range(30))
def test_a_window_holds_all_that_differs(seed):
    rng = np.random.default_rng(seed)
    old, new = (rng.integers(2, size=rng.integers(6)) for _ in range(2))
    window = Window.between([(old, new, 0)])
    assert window.is_empty == np.array_equal(old, new)
    for made in window.copied(old), window.opened(old):
        made[window.items] = new[window.items]
        assert made.tolist() == new.tolist()


def test_a_changed_note_is_seen_from_every_guess_that_a_link_leads_there_from():
    """Among few keys, many guesses lie in far places, and a new pitch may let one of them go on."""
    rng = random.Random(0)
    piece = Melody(Note(rng.randrange(60, 70), k / 4, 0.2) for k in range(400))
    editor = MelodyEditor(piece, slipping(piece, 0, share=0.1))
    for _ in range(60):
        editor.set_pitch(rng.randrange(len(piece)), rng.randrange(60, 70), side="reference")
        assert_as_from_scratch(editor)
