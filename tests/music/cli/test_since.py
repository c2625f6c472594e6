"""`compare --since`, and notes typed in place of a file."""

import json

import pytest

from ddtw_music import Melody, Note
from ddtw_music._cli import main
from tests.music.report.helpers import (
    abc_bars,
    abc_file,
    bars,
    bass,
    piano_file,
    pitches,
    played,
    saved,
)

TUNE = pitches()


def but(changes):
    return [
        TUNE[k] + changes[k] if changes.get(k) else None if k in changes else TUNE[k]
        for k in range(64)
    ]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    abc_file(tmp_path, abc_bars(TUNE))

    def run(*arguments, status=0):
        assert main(["compare", *map(str, arguments)]) == status
        out, err = capsys.readouterr()
        return err if status else out

    return run


@pytest.fixture
def since(run):
    """The bars of what is fixed, still wrong and new, and the text's paragraph."""

    def compare(earlier, later, reference="score.abc"):
        for name, take in ("then.mid", earlier), ("now.mid", later):
            saved(take if isinstance(take, Melody) else played(take), name)
        call = reference, "now.mid", "--since", "then.mid"
        found = json.loads(run(*call, "--format=json"))["since"]
        places = [[int(each["place"].split()[1][:-1]) for each in found[key]] for key in found]
        assert list(found) == ["fixed", "still", "new"]
        return places, run(*call).rpartition("\n\n")[2]

    return compare


def test_mistakes_are_followed_by_the_references_notes(since):
    # The missing note shifts the take's indices, and bar 6 goes wrong in another way.
    places, text = since(but({5: None, 21: 1, 30: 1}), but({21: None, 30: 1, 50: -1}))
    assert places == [[2], [6, 8], [13]]
    assert text.startswith(
        "Since then.mid: 1 fixed, 2 still wrong, 1 new.\n  fixed  bar 2, beat 2 "
    )


def test_a_passage_that_only_one_take_plays_is_none_of_these(since):
    places, text = since(bars(but({5: 1, 21: 1}), 1, 10), bars(but({50: 1}), 5, 16))
    assert places == [[6], [], []] and "in what both takes play" in text
    places, text = since(pitches(seed=9), but({50: 1}))
    assert places == [[], [], []] and "no passage of the piece in common" in text


def test_nor_is_a_hand_that_only_one_plays(since, tmp_path):
    left = bass()
    earlier = [
        (low - (k == 9), high + (k == 30))
        for k, (low, high) in enumerate(zip(left, TUNE, strict=True))
    ]
    assert since(earlier, TUNE, piano_file(tmp_path, left, TUNE))[0] == [[8], [], []]


def test_the_latest_go_counts(since):
    mended = bars(but({21: 1}), 1, 8) + bars(TUNE, 5, 16)
    assert since(but({21: 1}), mended)[0] == [[6], [], []]


def test_an_extra_note_is_the_same_one_a_little_later(since):
    earlier, later = (Melody([*played(TUNE), Note(90, onset, 0.1)]) for onset in (13.3, 13.45))
    assert since(earlier, later)[0] == [[], [7], []]


def test_the_page_tells_it_too_and_the_earlier_take_is_an_input(since, run, tmp_path):
    since(but({21: 1}), TUNE)
    call = "score.abc", "now.mid", "--since=then.mid"
    run(*call, "--html=page.html")
    assert "1 fixed, 0 still wrong, 0 new" in (tmp_path / "page.html").read_text()
    assert "also an input" in run(*call, "--match=then.mid", status=2)


def test_the_command_writes_a_match_file(run, tmp_path):
    run("score.abc", saved(played(TUNE), "now.mid"), "--match=pairs.match")
    assert (tmp_path / "pairs.match").read_text().count(")-note(") == 64


def test_typed_notes_are_compared_by_pitch_alone(run):
    text = run("C4 D4 E4 F4 G4", "60, 62, d#4, 65, 67")
    assert "note 3  wrong    D#4 instead of E4" in text
    assert "Steadiness" not in text and "Tempo" not in text
    assert "'H4' is not a pitch" in run("C4 H4", "C4 D4", status=2)
    assert "no such file" in run("C4 D4", "my take", status=2)


def test_typed_notes_have_no_rhythm_to_fault(run, tmp_path):
    abc_file(tmp_path, "C D/E/ F2|G3 A|B/c/d/e/ f g|a4|")
    notes = "C4 D4 E4 F4 G4 A4 B4 C5 D5 E5 F5 G5 A5"
    for sides in ("score.abc", notes), (notes, "score.abc"):
        assert run(*sides, "--strict").startswith("No mistakes: 13 notes right")
        told = json.loads(run(*sides, "--format", "json"))
        assert told["steadiness"] is told["tempo_ratio"] is None and not told["tempo_curve"]
        assert {note[key] for note in told["notes"] for key in ("timing", "duration_ratio")} == {
            None
        }


def test_a_typed_rehearsal_is_told_by_its_notes_and_not_by_the_clock(run, tmp_path):
    notes = [str(pitch) for pitch in TUNE[:24]]
    typed = " ".join(notes[:12] + notes[4:16] + notes[:12] + notes[8:] + notes)
    text = run(" ".join(notes), typed, "--all", "--html", str(page := tmp_path / "page.html"))
    assert text.startswith("A rehearsal of 76 notes") and "0:" not in text
    assert '"steadiness":null' in page.read_text()
