"""Music of several parts, in `serve` and in the editors."""

import pytest

from ddtw_music import MelodyEditor, MusicError, read_melody
from ddtw_music._hosts.browser import TakeFile
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.session import Session
from ddtw_music._model import origin_of
from tests.music.hosts.kernel import Kernel
from tests.music.parts.band import midi, players_in, trio


def test_each_mistake_names_its_part():
    flute, horn, tuba = trio()
    session = Session(MelodyEditor(midi(trio()), midi([tuba, horn.without(9), flute])))
    assert [each["part"] for each in session.undo()["new"]] == ["Horn"]
    assert [each["part"] for each in session.report(notes=False)["mistakes"]] == ["Horn"]


def sent(players):
    """Their notes as a host would send them, with a track for each."""
    return [
        {"pitch": pitch, "onset": start / 960, "duration": 0.2, "track": track}
        for track, player in enumerate(players)
        for start, pitch, _ in player.notes
    ]


def test_notes_with_named_parts_are_judged_by_them_and_saved_with_the_names(tmp_path):
    flute, horn, tuba = trio()
    session, names = Session(MelodyEditor(midi(trio()), None)), ["Tuba", "Horn", "Flûte"]
    session.sync(notes=sent([tuba, horn.without(9), flute]), parts=names)
    (mistake,) = session.report(notes=False)["mistakes"]
    assert (mistake["status"], mistake["part"], mistake["take_track"]) == ("missing", "Horn", 1)
    session.apply(session.suggest()["suggestions"][0]["edit"])
    session.apply({"kind": "change_note", "note_id": session.editor.take[5].id, "pitch": 100})
    session.save(str(saved := tmp_path / "take.mid"))
    assert [each.name for each in origin_of(read_melody(saved)).piece.tracks] == names
    kept = (
        [(note.pitch, note.track, round(note.onset, 3)) for note in melody]
        for melody in (read_melody(saved), session.editor.take)
    )
    assert next(kept) == next(kept)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"notes": sent(trio()), "parts": ["Flute", "Horn"]}, "no name for track 2"),
        ({"notes": sent(trio()), "parts": "Flute"}, "a name for each track"),
        ({"path": "take.mid", "parts": []}, "goes with a list of notes"),
    ],
)
def test_parts_that_do_not_fit_the_notes_are_refused(given, cause):
    with pytest.raises(MusicError, match=cause):
        Session(MelodyEditor(midi(trio()), None)).sync(**given)


def test_a_note_goes_to_the_part_that_is_shown_whatever_is_nearest(roll):
    kernel = Kernel(roll, MelodyEditor(midi(trio()), midi(trio()[::-1])))
    for part, track, pitch in ("Flute", 2, 51), ("Tuba", 0, 73):
        roll.page.get_by_label("Part", exact=True).select_option(part)
        x, y = roll.ask(f"[roll.view.x(2.2), roll.view.y({pitch})]")
        roll.canvas.dblclick(position={"x": x, "y": y})
        (added,) = (note for note in kernel.settled().take if note.pitch == pitch)
        assert (added.track, added.channel) == (track, track)
        roll.until_text(".ddtw-list h2", f"1 mistake in {part}")


def test_a_part_that_the_take_lacks_is_saved_with_its_name_and_sound(tmp_path):
    *others, tuba = trio()
    (take := tmp_path / "take.mid").write_bytes(midi(others))
    file, editor = TakeFile(take, take), MelodyEditor(midi(trio()), take)
    file.reference = editor.reference
    session = BrowserSession(editor, [].append, file, None)
    for start, pitch, _ in tuba.notes[:12]:
        session.enter(pitch, start / 960, 0.4, part=2)
    session.methods["save"]()
    *kept, added = players_in(take.read_bytes())
    assert (kept, added.name, added.program, len(added.notes)) == (others, "Tuba", 58, 12)
