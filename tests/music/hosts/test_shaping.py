"""Timing, dynamics, several takes and the alignment, in `serve` and in the editor."""

import json
import random
from dataclasses import replace

import pytest

from ddtw_music import Melody, MelodyEditor, compare
from ddtw_music._hosts import jsonrpc
from ddtw_music._hosts.browser import TakeFile, file_bytes, recover
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.session import Session
from ddtw_music._model import with_notes
from tests.music.hosts.kernel import Kernel
from tests.music.hosts.programs import REFERENCE, SCORE, TAKE, request
from tests.music.hosts.sitting import kill
from tests.music.view.takes import changed, played, tune

LINE = with_notes(tune(64), (replace(note, velocity=40 + note.id) for note in tune(64)))


def jittery(notes, seed=1):
    chance = random.Random(seed)
    return Melody(replace(n, onset=n.onset + chance.uniform(-0.04, 0.04)) for n in played(notes))


def sent(melody):
    return [{"pitch": n.pitch, "onset": n.onset, "duration": n.duration} for n in melody]


def call(session, method, **params):
    response = json.loads(jsonrpc.respond(session.methods, request(method, params)))
    return response.get("result") or response["error"]


@pytest.fixture
def session():
    session = Session(MelodyEditor(LINE, jittery(changed(LINE, at10=1))))
    call(session, "undo")  # so that it has been told of the mistake
    return session


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("tighten", {"amount": 0.5, "bars": [3, 6]}),
        ("copy_dynamics", {}),
        ("replace_passage", {"source": sent(jittery(LINE, 2)), "bars": [3, 4]}),
        ("comp", {"takes": [sent(jittery(changed(LINE, **{at: 1}))) for at in ("at5", "at55")]}),
    ],
)
def test_a_step_does_what_its_preview_says(session, method, params):
    def by_note(result):
        return sorted(map(json.dumps, result["changes"]))

    before = session.editor.take
    preview = call(session, method, **params, preview=True)
    assert session.editor.take == before and not session.editor.can_undo
    news = call(session, method, **params)
    assert preview["changes"] and by_note(news) == by_note(preview)
    assert news["distance"] == preview["distance"]
    assert news["summary"]["wrong"] == (method in ("tighten", "copy_dynamics"))
    after = session.editor.take
    call(session, "undo")
    assert session.editor.take == before and not session.editor.can_undo
    if method == "comp":
        assert {passage["take"] for passage in news["passages"]} == {0, 1}
    else:
        call(session, "apply", edit=preview["edit"])
        assert session.editor.take == after


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("tighten", {"amount": 1.5}),
        ("tighten", {"amount": "all"}),
        ("tighten", {"bars": [40, 41]}),
        ("tighten", {"bars": "3-4"}),
        ("copy_dynamics", {"preview": 1}),
        ("replace_passage", {"source": 3, "bars": [1, 2]}),
        ("replace_passage", {"source": sent(LINE), "bars": None}),
        ("comp", {"takes": "take.mid"}),
        ("comp", {"takes": []}),
        ("take_time", {"seconds": [1, None]}),
        ("to_match", {"path": "half\ud800"}),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(session, method, params):
    assert call(session, method, **params)["code"] == -32602
    assert not session.editor.can_undo


def test_the_alignment_is_the_reports(tmp_path):
    session, report = Session(MelodyEditor(SCORE, TAKE)), compare(SCORE, TAKE)
    assert call(session, "take_time", seconds=3)["seconds"] == pytest.approx(report.take_time(3))
    times = call(session, "take_time", seconds=[3, 9.5])["seconds"]
    assert times == pytest.approx(report.take_time([3, 9.5]))
    beats = call(session, "beats")["beats"]
    assert [beat["take_onset"] for beat in beats] == pytest.approx(report.beats["take_onset"])
    call(session, "to_match", path=str(tmp_path / "served.match"))
    report.to_match(tmp_path / "direct.match")
    assert (tmp_path / "served.match").read_text() == (tmp_path / "direct.match").read_text()


def test_a_killed_editors_tightening_is_recovered_byte_for_byte(tmp_path):
    (take := tmp_path / "take.mid").write_bytes(TAKE.read_bytes())
    session = BrowserSession(MelodyEditor(REFERENCE, take), [].append, TakeFile(take, take), None)
    session.tighten(0.7)
    kill(session)
    (kept,) = recover(TakeFile(take, take))
    assert kept.read_bytes() == file_bytes(session.editor.take, take.name) != TAKE.read_bytes()


def test_the_chosen_bars_are_heard_before_and_after_and_then_tightened(roll):
    def heard(name):
        roll.ask("tones.length = 0")
        roll.click_button(name)
        roll.until("tones.length >= 3")
        roll.page.keyboard.press("Escape")
        (_, first), *later = roll.ask("tones.slice(0, 3)")
        return [when - first for _, when in later]

    def gaps(take):
        return pytest.approx([note.onset - take[8].onset for note in take[9:11]], abs=0.002)

    roll.listen()
    kernel = Kernel(roll, MelodyEditor(LINE, jittery(LINE)))
    before, expected = kernel.editor.take, MelodyEditor(LINE, jittery(LINE))
    expected.tighten(0.6, bars=(3, 4))
    roll.ask("roll.choice.change({ bars: roll.scene.barsFrom(3, 4) })")
    roll.click_button("Tighten")
    roll.page.get_by_label("Amount").fill("60")
    roll.until_text(".ddtw-shaping", "bars 3–4")
    assert heard("Before") == gaps(before)
    assert heard("After") == gaps(expected.take) != gaps(before)
    assert not kernel.settled().can_undo
    roll.click_button("Apply")
    assert kernel.settled().take == expected.take


def test_dynamics_are_copied_or_the_page_says_why_not(roll):
    kernel = Kernel(roll, MelodyEditor(LINE, played(LINE)))
    roll.click_button("Dynamics")
    roll.until_text(".ddtw-outcome", "Changes the velocity of")
    roll.click_button("Apply")
    assert kernel.settled().take[60].velocity > kernel.editor.take[0].velocity
    kernel.editor.sync(tune(64), side="reference")
    kernel.push()
    roll.click_button("Dynamics")
    roll.until_text(".ddtw-outcome", "Can't be done")
    assert roll.page.get_by_role("button", name="Apply").is_disabled()
