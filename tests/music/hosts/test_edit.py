"""`ddtw-music edit`, in Chromium and over plain HTTP. The tests take turns on one process."""

import json
import shutil
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from ddtw_music import MelodyEditor, read_melody
from ddtw_music._hosts.jsonrpc import MAX_MESSAGE_BYTES
from tests.music.hosts.programs import REFERENCE, SCORE, TAKE, request
from tests.music.hosts.sitting import editing, interrupt, tab

WRONG = "note.side == 'take' && note.status == 'wrong'"
DELETE = request("apply", {"edit": {"kind": "delete_notes", "note_ids": [0]}})
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edit")
    shutil.copy(TAKE, folder)
    with editing(SCORE, "take.mid", cwd=folder) as process:
        process.take = folder / "take.mid"
        yield process
        # Ctrl-C with an edit that is not saved.
        saved = process.take.read_bytes()
        fetch(process, "POST", DELETE)
        assert "kept in take.unsaved.mid" in interrupt(process)
    assert sorted(path.name for path in folder.iterdir()) == ["take.mid", "take.unsaved.mid"]
    assert process.take.read_bytes() == saved
    assert read_melody(folder / "take.unsaved.mid") == read_melody(TAKE)[1:]


@pytest.fixture
def server(process):
    yield process
    shutil.copy(TAKE, process.take)
    assert "result" in json.loads(fetch(process, "POST", request("sync"))[1])


def fetch(server, verb, body=None, *, route="/rpc", query=None, **headers):
    address = urlsplit(server.address)
    connection = HTTPConnection(address.netloc)
    try:
        target = f"{route}?{address.query if query is None else query}"
        connection.request(verb, target, body, headers)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def test_a_dragged_note_is_saved_in_the_file(browser, server):
    with tab(browser, server.address) as roll:
        roll.click_button("Roll")
        roll.drag(roll.spot(WRONG, 0.3), rows=1)
        roll.until_text(".ddtw-saved", "Unsaved changes")
        assert "2 mistakes" in roll.text(".ddtw-summary")
        assert server.take.read_bytes() == TAKE.read_bytes()
    with tab(browser, server.address) as roll:  # closing the page has lost nothing
        assert roll.text(".ddtw-saved") == "Unsaved changes"
        roll.click_button("Save")
        roll.until_text(".ddtw-saved", "Saved in take.mid")
    pairs = zip(read_melody(TAKE), read_melody(server.take), strict=True)
    assert [(old.name, new.name) for old, new in pairs if old != new] == [("F4", "F#4")]


def test_the_score_is_edited_by_mouse_and_keys_and_another_tab_follows(browser, server):
    with tab(browser, server.address) as other, tab(browser, server.address) as roll:
        box = roll.page.locator("[data-look=wrong]").first.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        roll.page.mouse.move(x, y)
        roll.page.mouse.down()
        roll.page.mouse.move(x, y - 16, steps=2)
        roll.until_text(".ddtw-tooltip", "distance 2.24 → 2.24")
        roll.page.mouse.up()
        roll.until_text(".ddtw-mistakes", "G4 instead of F#4")
        roll.page.keyboard.press("ArrowDown")
        roll.page.keyboard.press("Control+s")
        roll.until_text(".ddtw-saved", "Saved")
        other.until_text(".ddtw-summary", "2 mistakes")
    assert read_melody(server.take)[6].name == "F#4"


def test_another_programs_change_is_not_overwritten(browser, server):
    with tab(browser, server.address) as other, tab(browser, server.address) as roll:
        roll.page.locator(".ddtw-fix").first.click()
        theirs = MelodyEditor(SCORE, TAKE)
        theirs.delete_note(0)
        theirs.save(server.take)
        roll.click_button("Save")
        roll.until_text("[role=alert]", "another program has changed take.mid")
        assert read_melody(server.take) == theirs.take
        with roll.page.expect_download() as download:
            roll.click_button("Download my version")
        mine = read_melody(download.value.path().read_bytes())
        assert (len(mine), mine[6].name) == (62, "F#4")

        other.click_button("Load theirs")
        roll.until_text(".ddtw-summary", "4 mistakes")
        roll.until("!document.querySelector('.ddtw-notice')")  # it was settled in the other tab
        roll.click_button("Undo")
        roll.click_button("Save")
        roll.until_text(".ddtw-saved", "Saved")
    assert read_melody(server.take) == mine


def test_undo_needs_no_focus_and_its_answer_is_on_a_short_screen(browser, server):
    with tab(browser, server.address) as roll:
        roll.page.set_viewport_size({"width": 1366, "height": 500})
        roll.page.locator(".ddtw-fix").first.click()
        roll.until_text(".ddtw-summary", "2 mistakes")
        roll.ask("(document.activeElement.blur(), scrollTo(0, 0))")
        roll.page.keyboard.press("Control+z")
        roll.until_text(".ddtw-summary", "3 mistakes")
        box = roll.page.locator(".ddtw-status").bounding_box()
        assert roll.text(".ddtw-status") and 0 < box["y"] <= 500.5 - box["height"]


def test_a_refused_save_comes_on_to_the_screen_and_the_buttons_stay_there(browser, server):
    with tab(browser, server.address) as roll:
        roll.page.set_viewport_size({"width": 390, "height": 500})
        roll.ask("scrollTo(0, 400)")
        assert 0 <= roll.page.get_by_role("button", name="Undo").bounding_box()["y"] < 20
        shutil.copy(REFERENCE, server.take)
        roll.page.keyboard.press("Control+s")
        roll.until("document.querySelector('.ddtw-notice')?.getBoundingClientRect().top > 50")


def test_requests_without_the_token_or_from_elsewhere_are_refused(server):
    address = urlsplit(server.address)
    assert address.hostname == "127.0.0.1"
    before = fetch(server, "POST", request("notes"), Origin=f"http://{address.netloc}")
    assert before[0] == 200
    refused = [
        {"query": ""},
        {"query": "token="},
        {"query": address.query[:-1]},
        {"query": "token=%FF%C3%A9"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Host": f"example.test:{address.port}"},
    ]
    for way in refused:
        assert fetch(server, "POST", DELETE, **way)[0] == 403, way
        assert fetch(server, "GET", route="/", **way)[0] == 403, way
        assert fetch(server, "GET", **UPGRADE, **way)[0] == 403, way
    assert fetch(server, "POST", request("notes")) == before


def test_no_request_names_a_file_and_a_long_one_is_refused(server):
    elsewhere = {"path": str(server.take.with_name("other.mid"))}
    for method, code in ("save", -32602), ("sync", -32602), ("open", -32601):
        answer = json.loads(fetch(server, "POST", request(method, elsewhere))[1])
        assert answer["error"]["code"] == code
    assert fetch(server, "GET", route="/take.mid")[0] == 404
    status, body = fetch(server, "POST", DELETE.ljust(MAX_MESSAGE_BYTES + 1))
    assert (status, json.loads(body)["error"]["code"]) == (413, -32600)
