"""What holds for any two melodies, however odd."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from ddtw_core import dtw
from ddtw_music import Melody, Note, compare, find, read_melody

GAPS = st.sampled_from([0.0, 0.0, 0.001, 0.04, 0.25, 0.5, 0.5, 60.0])
STROKES = st.lists(st.tuples(st.integers(58, 66), GAPS, GAPS), min_size=1, max_size=30)


def melody(strokes):
    notes, now = [], 0.0
    for pitch, gap, duration in strokes:
        notes.append(Note(pitch, now := now + gap, duration))
    return Melody(notes)


@st.composite
def pairs(draw):
    """A reference, and a take cut together from parts of it and of something else."""
    strokes, cut = draw(STROKES), st.slices(30).map(lambda s: slice(s.start, s.stop))
    take = strokes[draw(cut)] + draw(STROKES)[:3] + strokes[draw(cut)]
    return melody(strokes), melody(take)


@settings(max_examples=80)
@given(pairs(), st.sampled_from(["auto", "top", "all"]), st.sampled_from([0, "auto"]))
def test_every_form_of_a_report_agrees_with_the_others(pair, voice, transpose):
    report = compare(*pair, voice=voice, encoding="notes", transpose=transpose)
    document = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert sum(report.summary.values()) == len(document["notes"]) == len(report.to_array())
    shifted = [note.pitch + report.transpose for note in report.take]
    assert report.distance == dtw([note.pitch for note in report.reference], shifted)
    assert 0 <= report.coverage <= 1 and (report.tempo_curve["ratio"] > 0).all()
    assert not report.passed or (report.accuracy, report.coverage) == (1, 1)
    assert "nan" not in report.to_text(full=True) and len(str(report).splitlines()) <= 24
    assert sum("performance_id" in entry for entry in report.to_alignment()) == len(report.take)
    assert 0 <= report.steadiness <= 1
    for each in *report.rhythm, *report.attempts, *report.practice:
        assert 0 <= each.take.start < each.take.stop <= len(report.take)
        assert 0 <= each.reference.start < each.reference.stop <= len(report.reference)
    if report.coverage:
        assert 0 < len(read_melody(report.to_midi())) <= len(report.take)


@settings(max_examples=40)
@given(pairs(), st.booleans())
def test_a_hit_has_the_distance_of_its_own_notes(pair, any_key):
    motif = [60, *(note.pitch for note in pair[1][:9])]
    for hit in find(motif, pair[0], any_key=any_key):
        assert hit.distance == dtw(motif, [note.pitch - hit.transpose for note in hit.notes])
