from itertools import pairwise

import numpy as np
import pytest

from ddtw_core import dtw
from ddtw_music import Melody, MusicError, MusicWarning, Note, find
from ddtw_music._corpus.lines import differences
from tests.music.report.helpers import EXAMPLES, abc_bars, bars, pitches, saved, written

TUNE = pitches(24)
MOTIF = bars(TUNE, 5, 7)


def places(hits):
    return [(hit.place, hit.differences, hit.transpose) for hit in hits]


@pytest.mark.parametrize(
    "motif",
    [
        "F#4 F#4 G4 A4 A4 G4 F#4 E4",
        "66,66, 67, 69, 69, 67, 66, 64",
        ["F#4", 66, 67, 69, 69, 67, 66, 64],
        written([66, 66, 67, 69, 69, 67, 66, 64]),
    ],
)
def test_a_motif_may_be_names_numbers_or_a_melody(motif):
    hits = find(motif, EXAMPLES / "reference.mid")
    assert [hit.place for hit in hits] == ["bars 1–2", "bars 5–6", "bars 13–14"]


def test_the_closest_occurrence_comes_first_with_its_exact_distance():
    wrong, short, long = MOTIF.copy(), MOTIF[:8] + MOTIF[9:], [*MOTIF[:6], MOTIF[5], *MOTIF[6:]]
    wrong[4] += 1
    filler = pitches(2, seed=4)
    hits = find(MOTIF, written(short + filler + wrong + filler + long + filler + MOTIF))
    assert [hit.differences for hit in hits] == [0, 1, 1, 1]
    assert [[note.pitch for note in hit.notes] for hit in hits] == [MOTIF, long, wrong, short]
    assert [hit.distance for hit in hits] == [dtw(MOTIF, x) for x in (MOTIF, long, wrong, short)]


def test_other_keys_are_searched_only_if_asked():
    piece = written(TUNE + [pitch - 7 for pitch in MOTIF])
    assert places(find(MOTIF, piece)) == [("bars 5–7", 0, 0)]
    assert places(find(MOTIF, piece, any_key=True)) == [("bars 5–7", 0, 0), ("bars 25–27", 0, -7)]


def test_a_phrase_that_is_not_there_has_no_hits():
    assert find(pitches(3, seed=9), written(TUNE), any_key=True) == []
    assert find(TUNE, written(MOTIF)) == []


def test_hits_do_not_overlap_and_stop_at_the_limit():
    trill = written([60, 62] * 40)
    hits = find([60, 62] * 3, trill, limit=100)
    assert len(hits) == 13
    assert all(one.notes[-1].onset < other.notes[0].onset for one, other in pairwise(hits))
    assert find([60, 62] * 3, trill, limit=4) == hits[:4]


@pytest.mark.parametrize("others", [(-40, -30), (-30, 30), (30, 40)], ids=["top", "inner", "bass"])
def test_a_phrase_is_found_in_any_voice_of_chords(others):
    voices = [[pitch + up for pitch in pitches(24, seed)] for seed, up in enumerate(others, 1)]
    piece = written(list(zip(TUNE, *voices, strict=True)))
    assert places(find([p + 2 for p in MOTIF], piece, any_key=True)) == [("bars 5–7", 0, -2)]


def test_an_inner_voice_may_have_a_wrong_note_and_faster_notes_around_it():
    tune = TUNE.copy()
    tune[20] += 1
    running = [
        Note(pitch + k % 5, k / 8, 0.12) for k in range(4 * len(TUNE)) for pitch in (30, 100)
    ]
    [hit] = find(MOTIF, Melody([*written(tune), *running]))
    assert (hit.notes[0].onset, hit.differences) == (8, 1)


def test_a_folder_is_searched_without_the_motifs_own_file_and_despite_a_broken_one(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "broken.mid").write_text("not music")
    (tmp_path / "notes.txt").write_text("not music either")
    piece = saved(written(TUNE), tmp_path / "deep/piece.mid")
    with pytest.warns(MusicWarning, match="broken.mid: not a MIDI") as caught:
        hits = find(saved(written(MOTIF), tmp_path / "motif.mid"), tmp_path)
    assert [hit.file for hit in hits] == [str(piece)] and len(caught) == 1


@pytest.mark.parametrize(
    ("motif", "cause"),
    [("C4", "at least two"), ("C4 H4", "'H4' is not a pitch"), ("gone.mid", "no such file")],
)
def test_a_bad_motif_is_refused(motif, cause):
    with pytest.raises(MusicError, match=cause):
        find(motif, written(TUNE))


def test_every_tune_of_a_tune_book_is_searched(tmp_path):
    bodies = {3: abc_bars(pitches(4, seed=9)), 4: "z4|z4", 8: abc_bars(TUNE)}
    book = tmp_path / "book.abc"
    book.write_text(
        "".join(f"X:{n}\nM:4/4\nL:1/4\nK:C\n{body}|]\n\n" for n, body in bodies.items())
    )
    with pytest.warns(MusicWarning, match="book.abc: tune 4: there are no notes") as caught:
        [hit] = find(MOTIF, book)
    assert (hit.tune, hit.place, len(caught)) == (8, "bars 5–7", 1)


def test_differences_are_the_edit_distance():
    def plain(a, b):
        if not (len(a) and len(b)):
            return len(a) + len(b)
        return min(plain(a[1:], b) + 1, plain(a, b[1:]) + 1, plain(a[1:], b[1:]) + (a[0] != b[0]))

    rng = np.random.default_rng(0)
    for _ in range(60):
        a, b = (rng.integers(0, 3, rng.integers(1, 6)) for _ in "ab")
        assert differences(a, b) == plain(a, b)
