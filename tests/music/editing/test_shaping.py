"""Tightening, dynamics and shifting, and the pedal that goes with them."""

import copy
import io
import pickle
from dataclasses import replace

import mido
import numpy as np
import pytest

from benchmarks.editing.shaping import jitter_left, pairs, under_pedal
from ddtw_music import ChangeNote, Edit, Group, Melody, MelodyEditor, MusicError, Note, read_melody
from ddtw_music._cli import main
from tests.music.editing.helpers import (
    EXAMPLES,
    exactly,
    messages,
    midi_of,
    pedal,
    performed,
    saved,
    score_of,
    state,
    timed,
    waiting,
)

SCORE = score_of(24)


def onsets(melody):
    return np.array([note.onset for note in melody])


def pedalled(notes):
    """Legato pedalling: up just after every fourth note is struck, and down again."""
    changes = [pedal(n.onset + lag, v) for n in notes[::4] for lag, v in ((0.03, 0), (0.12, 127))]
    bend = notes[40].onset + 0.05, mido.Message("pitchwheel", pitch=900)
    return midi_of(notes, [(0, mido.Message("program_change", program=5)), *changes, bend])


def rough_editor():
    return MelodyEditor(SCORE, pedalled(waiting(performed(SCORE, jitter=0.03), 50, 1.2)))


def test_the_jitter_goes_by_the_amount_and_a_swell_of_tempo_stays():
    (full, changed), (half, _) = (jitter_left(score_of(48), amount, 1) for amount in (1, 0.5))
    assert full < 0.4 and 0.45 < half < 0.7 and not changed


@pytest.mark.parametrize("seed", range(12))
def test_no_note_gets_another_partner_where_timing_alone_chose_it(seed):
    rng = np.random.default_rng(seed)
    played = [
        replace(note, pitch=note.pitch + int(rng.random() < 0.15))
        for note in performed(SCORE, jitter=0.1)
        if rng.random() > 0.15
    ]
    strays = [
        Note(note.pitch + k % 2, note.onset + rng.uniform(0.05, 0.4), 0.1)
        for k, note in enumerate(played[::5])
    ]
    editor = MelodyEditor(SCORE, played + strays)
    before = pairs(editor.report())
    assert len(editor.tighten().changes) > len(played) / 2
    assert pairs(editor.report()) == before


def test_a_pair_that_any_tightening_changes_does_not_stop_all_of_it(monkeypatch):
    always = "ddtw_music._editing.shaping.tighten.paired_otherwise"
    monkeypatch.setattr(always, lambda *_: np.array([40]))
    editor = MelodyEditor(SCORE, performed(SCORE, jitter=0.03))
    held, moved = editor.take[40].id, {each.before.id for each in editor.tighten().changes}
    assert held not in moved and len(moved) > 0.8 * len(SCORE)


def test_an_uneven_run_is_levelled():
    even = performed(SCORE)
    uneven = [replace(n, onset=n.onset + 0.07 * (n.beat % 1 == 0.5)) for n in even]
    editor = MelodyEditor(SCORE, uneven)
    editor.tighten()
    assert np.abs(np.diff(onsets(editor.take)) - np.diff(onsets(even))).max() < 0.025


@pytest.mark.parametrize("amount", [1, 0.5])
def test_a_hesitation_is_cut_from_the_silence_and_what_follows_comes_sooner(amount):
    even = performed(SCORE)
    editor = MelodyEditor(SCORE, waiting(even, 50, 1.2))
    editor.tighten(amount)
    expected = waiting(even, 50, 1.2 * (1 - amount))
    assert onsets(editor.take) == pytest.approx(onsets(expected), abs=0.002)
    assert editor.take[49].duration == pytest.approx(even[49].duration, abs=0.002)


def test_a_take_that_halts_at_every_third_note_comes_out_in_time():
    even = halting = performed(SCORE)
    for k in range(5, 90, 3):
        halting = waiting(halting, k, 0.3 + k % 5 / 4)
    editor = MelodyEditor(SCORE, halting)
    editor.tighten()
    assert np.diff(onsets(editor.take)) == pytest.approx(np.diff(onsets(even)), abs=0.02)


def test_one_late_note_goes_back_and_moves_no_other():
    even = performed(SCORE)
    k = next(k for k in range(30, 60) if even[k + 1].onset - even[k].onset > 0.5)
    editor = MelodyEditor(
        SCORE, [*even[:k], replace(even[k], onset=even[k].onset + 0.25), *even[k + 1 :]]
    )
    editor.tighten()
    assert onsets(editor.take) == pytest.approx(onsets(even), abs=0.02)


def test_a_fermata_is_held_as_long_and_a_grace_note_stays_with_its_note():
    score = read_melody(b"X:1\nL:1/4\nK:C\nCDEF|GAGHE|FGAB|c{d}BAG|FEDE|FGAF|EDCD|C4|\n")
    played = waiting(waiting(performed(score), 8, 1.5), 13, 1.0)
    assert score[13].grace
    editor = MelodyEditor(score, played)
    editor.tighten()
    gaps, before = np.diff(onsets(editor.take)), np.diff(onsets(played))
    assert gaps[[7, 13]] == pytest.approx(before[[7, 13]], abs=0.005)
    assert gaps[12] == pytest.approx(before[12] - 1.0, abs=0.01)


def test_an_extra_note_travels_with_the_note_that_it_was_struck_with():
    played = performed(SCORE, jitter=0.04)
    editor = MelodyEditor(SCORE, [*played, Note(30, played[20].onset + 0.01, 0.05)])
    editor.tighten()
    assert abs(editor.take[20].onset - played[20].onset) > 0.005
    assert editor.take[21].onset - editor.take[20].onset == pytest.approx(0.01, abs=0.003)


def test_chosen_bars_are_tightened_each_time_that_they_are_played_and_no_others():
    once = performed(SCORE, jitter=0.03)
    later = once[60].onset + 2 - once[20].onset
    editor = MelodyEditor(
        SCORE, [*once[:60], *(replace(n, onset=n.onset + later) for n in once[20:])]
    )
    report = editor.report()
    moved = {change.before.id for change in editor.tighten(bars=(6, 8)).changes}
    chosen = [v.take.id for v in report.notes if 6 <= v.reference.bar <= 8]
    assert moved == set(chosen) and len(chosen) == 2 * sum(6 <= n.bar <= 8 for n in SCORE)
    assert pairs(editor.report()) == pairs(report)


def test_a_score_against_itself_is_left_as_it_is():
    assert not MelodyEditor(SCORE, SCORE).tighten().changes


def test_dynamics_move_by_the_amount_and_an_extra_note_goes_with_its_neighbours():
    reference = [replace(n, velocity=40 + k // 2) for k, n in enumerate(SCORE)]
    played = [replace(n, velocity=100) for n in performed(SCORE)]
    editor = MelodyEditor(reference, [*played, Note(30, played[0].onset + 0.1, 0.05, 80)])
    editor.copy_dynamics(0.5, bars=(1, 2))
    chosen = [70 + k // 2 / 2 if n.bar <= 2 else 100 for k, n in enumerate(SCORE)]
    assert [n.velocity for n in editor.take] == pytest.approx([70, 50, *chosen[1:]], abs=0.5)
    editor.copy_dynamics()
    assert [n.velocity for n in editor.take if n.pitch > 30] == [n.velocity for n in reference]


LOUDER = Melody([replace(n, velocity=50 + k % 40) for k, n in enumerate(SCORE)])
EDITS = {
    "tighten": lambda editor: editor.tighten(0.8),
    "tighten bars": lambda editor: editor.tighten(bars=(8, 12)),
    "dynamics": lambda editor: editor.copy_dynamics(0.7),
    "later": lambda editor: editor.shift(0.6, start=40),
    "sooner": lambda editor: editor.shift(-1.0, start=50, stop=80),
    "past others": lambda editor: editor.shift(70, start=40, stop=60),
    "replace": lambda editor: editor.replace_passage(pedalled(performed(SCORE, 0.8)), (7, 12)),
}


@pytest.mark.parametrize("name", EDITS)
def test_each_edit_is_one_step_that_previews_undoes_copies_and_replays(name):
    editor = MelodyEditor(LOUDER, rough_editor().take)
    before, notes, fresh = saved(editor), exactly(editor.take), copy.copy(editor)
    untouched = state(editor)
    planned = EDITS[name](editor.plan)
    foreseen, heard = editor.preview(planned), editor._take_after(planned)
    assert state(editor) == untouched and saved(editor) == before

    step = EDITS[name](editor)
    after = saved(editor)
    assert after != before and editor.distance == foreseen and editor.take == heard
    assert saved(MelodyEditor(LOUDER, heard)) == after
    fresh.apply(Edit.from_json(step.edit.to_json()))
    assert saved(fresh) == after
    for each in editor, pickle.loads(pickle.dumps(editor)):
        each.undo()
        assert (saved(each), exactly(each.take), each.can_undo) == (before, notes, False)
        each.redo()
        assert saved(each) == after


@pytest.mark.parametrize("name", ["tighten", "tighten bars", "later", "sooner"])
def test_releases_stay_on_their_side_of_the_pedal_and_the_file_keeps_all_else(name, tmp_path):
    editor = rough_editor()
    editor.save(old := tmp_path / "old.mid")
    EDITS[name](editor)
    editor.save(new := tmp_path / "new.mid")
    assert under_pedal(new.read_bytes()) == under_pedal(old.read_bytes())
    assert timed(new, "program_change") == timed(old, "program_change")
    pedals = [[data for _, data in timed(path, "control_change")] for path in (old, new)]
    assert pedals[0] == pedals[1] and timed(new, "control_change") != timed(old, "control_change")
    ((tick, _),) = timed(new, "pitchwheel")
    assert tick / 960 - editor.take[40].onset == pytest.approx(0.05, abs=0.015)


def test_a_passage_that_passes_others_takes_its_pedal_and_leaves_none_down(tmp_path):
    editor = MelodyEditor(SCORE, pedalled(notes := performed(SCORE)))
    editor.shift(70, start=40, stop=48)
    editor.save(path := tmp_path / "new.mid")
    changes = [(tick / 960, data[2]) for tick, data in timed(path, "control_change")]
    assert [v for t, v in changes if notes[39].onset < t < notes[48].onset - 0.1] == [0]
    late = [t - 70 for t, _ in changes if t > 70]
    due = [notes[k].onset + lag for k in (40, 44) for lag in (0.03, 0.12)]
    assert late == pytest.approx(due, abs=0.002)


def test_plain_moves_leave_the_pedal_and_so_does_a_shift_of_one_voice(tmp_path):
    notes = performed(SCORE)
    editor = MelodyEditor(SCORE, pedalled(notes))
    editor.save(old := tmp_path / "old.mid")
    editor.apply(Group(ChangeNote(n.id, onset=n.onset + 1) for n in editor.take))
    editor.apply(editor.plan._shift_ids([n.id for n in editor.take[::2]], 0.05))
    editor.save(new := tmp_path / "new.mid")
    assert timed(new, "control_change") == timed(old, "control_change")


def test_the_controls_of_a_track_that_was_not_chosen_stay():
    file = pedalled(performed(SCORE))
    file.tracks.append(midi_of([Note(40, 0, 30)], [pedal(9, 127)]).tracks[0])
    editor = MelodyEditor(SCORE, read_melody(file, track=0))
    editor.shift(2)
    assert mido.MidiFile(file=io.BytesIO(saved(editor))).tracks[1][:-1] == file.tracks[1]


def test_the_pedal_that_was_fed_goes_along_and_comes_back_with_an_undo():
    editor, notes = MelodyEditor(SCORE), waiting(performed(SCORE[:40]), 20, 1.5)
    played = [*messages(notes), pedal(notes[30].onset + 0.1, 127), pedal(notes[33].end + 0.01, 0)]
    for seconds, message in sorted(played, key=lambda each: each[0]):
        editor.feed(message, seconds)
    before = saved(editor)
    editor.tighten()
    assert editor.take[30].onset == pytest.approx(notes[30].onset - 1.5, abs=0.01)
    assert under_pedal(saved(editor)) == under_pedal(before) and any(under_pedal(before).values())
    editor.undo()
    assert saved(editor) == before


def test_a_group_that_is_abandoned_or_copied_while_open_keeps_the_pedal_in_step():
    editor = rough_editor()
    before = saved(editor)
    with pytest.raises(KeyError), editor.group():
        editor.tighten()
        twin = copy.copy(editor)
        raise KeyError
    twin.undo()
    assert saved(editor) == saved(twin) == before


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda e: e.tighten(1.01), "amount must be a number from 0 to 1, not 1.01"),
        (lambda e: e.tighten(float("nan")), "from 0 to 1"),
        (lambda e: e.copy_dynamics(-0.1), "from 0 to 1"),
        (lambda e: e.tighten(True), "from 0 to 1"),
        (lambda e: e.tighten(bars=(20, 22)), "the take doesn't play bars 20–22"),
        (lambda e: e.tighten(bars=(90, 91)), "no notes in bars 90–91; it has bars 1–24"),
        (lambda e: e.tighten(bars=(4, 2)), "bars must run forwards"),
        (lambda e: e.tighten(bars=4), "a first and a last bar"),
        (lambda e: e.copy_dynamics(), "no dynamics to copy: all its notes have velocity"),
        (lambda e: e.shift(-5), "to before 0"),
        (lambda e: e.shift("1"), "seconds must be a number"),
        (lambda e: e.replace_passage(SCORE, (20, 20)), "the take doesn't play bar 20"),
        (lambda e: e.replace_passage(SCORE[:30], (4, 9)), "doesn't play all of bars 4–9"),
        (lambda e: e.replace_passage(score_of(24, seed=9), (4, 9)), "can't be paired"),
        (lambda e: MelodyEditor(SCORE).tighten(), "the take has no notes"),
    ],
)
def test_a_bad_request_says_why_and_changes_nothing(call, words):
    editor = MelodyEditor(SCORE, performed(SCORE[:70], jitter=0.02))
    before = state(editor)
    with pytest.raises(MusicError, match=words):
        call(editor)
    assert state(editor) == before


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ('"change_notes", "note_ids": [1, 2], "onsets": [0.5]', "a value for each"),
        ('"change_notes", "note_ids": [1, 2], "onsets": [0.5, NaN]', "each of onsets"),
        ('"change_notes", "note_ids": [1], "velocities": [0]', "velocity must be"),
        ('"move_controls", "before": [2, 1], "after": [1, 2], "lanes": []', "none earlier"),
        ('"move_controls", "before": [1], "after": [1], "lanes": [[0]]', "a track and a channel"),
        ('"replace_controls", "start": 0, "controls": [[1, 144, 60, 9]], "lanes": []', "status"),
        ('"replace_controls", "start": 0, "controls": [[1, 176, 64]], "lanes": []', "MIDI message"),
        ('"replace_controls", "start": 2, "controls": [[1, 208, 9]], "lanes": []', "between start"),
    ],
)
def test_bad_json_for_a_passage_is_refused_by_name(fields, words):
    with pytest.raises(MusicError, match=words):
        Edit.from_json(f'{{"version": 1, "kind": {fields}}}')


def test_fix_tightens_and_copies_dynamics_after_mending(tmp_path, capsys):
    midi_of(LOUDER).save(reference := tmp_path / "reference.mid")
    played = waiting(performed(SCORE), 50, 1.2)
    midi_of([*played[:9], *played[10:]]).save(take := tmp_path / "take.mid")
    out = tmp_path / "out.mid"
    assert not main(
        ["fix", str(reference), str(take), "-o", str(out), "--tighten", "1", "--dynamics", "1"]
    )
    assert "1 missing note added" in capsys.readouterr().out
    assert onsets(read_melody(out)) == pytest.approx(onsets(performed(SCORE)), abs=0.005)
    assert [n.velocity for n in read_melody(out)] == [n.velocity for n in LOUDER]


@pytest.mark.parametrize(
    ("flag", "amount", "words"),
    [("--tighten", "2", "--tighten must be"), ("--dynamics", "1", "no dynamics")],
)
def test_fix_writes_nothing_if_it_cannot_do_all(flag, amount, words, tmp_path, capsys):
    files = [str(EXAMPLES / name) for name in ("reference.mid", "take.mid")]
    assert main(["fix", *files, "-o", str(tmp_path / "out.mid"), flag, amount]) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())
