"""Music of several parts, in `serve` and in the editors."""

from ddtw_music import MelodyEditor
from ddtw_music._hosts.browser import TakeFile
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.session import Session
from tests.music.hosts.kernel import Kernel
from tests.music.parts.band import midi, players_in, trio


def test_each_mistake_names_its_part():
    flute, horn, tuba = trio()
    session = Session(MelodyEditor(midi(trio()), midi([tuba, horn.without(9), flute])))
    assert [each["part"] for each in session.undo()["new"]] == ["Horn"]
    assert [each["part"] for each in session.report(notes=False)["mistakes"]] == ["Horn"]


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
