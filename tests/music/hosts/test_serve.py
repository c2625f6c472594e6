"""`ddtw-music serve` as a real process."""

import asyncio
import gzip
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from subprocess import PIPE
from urllib.parse import urlsplit

import aiohttp
import numba
import pytest

import ddtw_music
from ddtw_music import read_melody
from ddtw_music._cli import main
from ddtw_music._hosts import web
from ddtw_music._hosts.jsonrpc import MAX_MESSAGE_BYTES
from tests.examples.places import ROOT
from tests.music.hosts.programs import (
    COMMAND,
    REFERENCE,
    TAKE,
    environment,
    program,
    request,
    running,
)

OPEN = {"reference": str(REFERENCE), "take": str(TAKE)}
MEND = {"kind": "change_note", "note_id": 6, "pitch": "F#4"}


class Client:
    def __init__(self, process):
        self.process = process

    def send(self, line):
        self.process.stdin.write((line if isinstance(line, bytes) else line.encode()) + b"\n")
        self.process.stdin.flush()

    def exchange(self, line):
        self.send(line)
        return json.loads(self.process.stdout.readline())

    def call(self, method, **params):
        response = self.exchange(request(method, params))
        assert response.keys() == {"jsonrpc", "id", "result"} and response["id"] == 7, response
        return response["result"]


@pytest.fixture(scope="module")
def server():
    with running(
        [*COMMAND, "serve"], stdin=PIPE, stdout=PIPE, stderr=PIPE, env=environment()
    ) as it:
        client = Client(it)
        assert client.exchange(request("undo"))["error"]["code"] == -32000  # nothing is open
        yield client
        # The last line needs no line end, and the end of the input ends the server.
        last, errors = it.communicate(request("notes").encode(), timeout=60)
        assert it.returncode == 0 and json.loads(last)["result"]["notes"]
        assert [line for line in errors.splitlines() if b"compiling" not in line] == []


@pytest.fixture
def client(server):
    server.call("open", **OPEN)
    return server


def test_an_edit_is_answered_with_what_went_and_came_and_can_be_undone(client):
    assert client.call("preview", edit=MEND) == {"distance": 2}
    mended = client.call("apply", edit=MEND)
    assert (mended["distance"], mended["new"], mended["can_undo"]) == (2, [], True)
    assert mended["summary"] == {"match": 61, "wrong": 0, "missing": 1, "extra": 1}
    ((gone,), (change,)) = mended["gone"], mended["changes"]
    assert (gone["status"], gone["take"], change["after"]["name"]) == (
        "wrong",
        change["before"],
        "F#4",
    )
    undone = client.call("undo")
    assert (undone["new"], undone["can_undo"], undone["can_redo"]) == ([gone], False, True)
    assert client.call("undo")["changes"] == []
    assert client.call("redo") == mended


def test_suggestions_are_applied_and_saved(client, tmp_path):
    (only,) = client.call("suggest", take=6)["suggestions"]
    assert only["text"].startswith("change F4 to F#4")
    for suggestion in client.call("suggest")["suggestions"]:
        client.call("apply", edit=suggestion["edit"])
    report = client.call("report")
    assert report["passed"] and len(report["notes"]) == 62
    client.call("save", path=str(tmp_path / "fixed.mid"))
    assert [n.pitch for n in read_melody(tmp_path / "fixed.mid")] == [
        n.pitch for n in read_melody(REFERENCE)
    ]


def test_a_side_is_synced_from_a_list_or_a_path(client):
    notes = client.call("notes")["notes"]
    notes[6]["pitch"] = "Gb4"
    synced = client.call("sync", notes=notes)
    assert [mistake["take"]["id"] for mistake in synced["gone"]] == [6]
    assert client.call("notes", ids=[6])["notes"][0]["name"] == "Gb4"
    assert client.call("sync", path=str(TAKE))["new"] == synced["gone"]
    assert client.call("sync", path=str(TAKE), side="reference")["distance"] == 0


def test_a_finding_says_when_in_the_take_it_starts(client):
    notes = client.call("notes", side="reference")["notes"]
    client.call("sync", notes=notes[:30] + notes[47:])
    (finding,) = client.call("report")["findings"]
    assert finding["take_onset"] == client.call("notes")["notes"][finding["take"]["start"]]["onset"]


def test_fed_notes_are_judged_as_they_come(client):
    client.call("open", reference={"path": str(REFERENCE), "bars": [1, 2]})
    pitches = [66, 66, 67, 69, 70]
    fed = [client.call("feed", message=[144, p, 64], time=0.6 * k) for k, p in enumerate(pitches)]
    assert [news["played"]["status"] for news in fed] == ["match"] * 4 + ["wrong"]
    assert fed[-1]["played"]["reference"]["name"] == "A4"
    assert client.call("feed", message=[252], time=3)["played"] is None


def test_it_tells_its_version_and_methods(client):
    info = client.call("info")
    assert info["version"] == ddtw_music.__version__
    page = (ROOT / "docs/serve.md").read_text(encoding="utf-8")
    assert [name for name in info["methods"] if f"`{name}`" not in page] == []


@pytest.mark.parametrize("layout", ["runs", "strips"])
def test_the_table_can_be_chosen_and_tells_its_work(client, layout):
    assert client.call("open", **OPEN, layout=layout)["update"] == {"changed": 0, "visited": 0}
    news = client.call("apply", edit=MEND)
    update = ddtw_music.MelodyEditor(REFERENCE, TAKE, layout=layout).set_pitch(6, "F#4").update
    assert news["layout"] == layout and update.visited > 0
    assert news["update"] == {"changed": update.changed, "visited": update.visited}


def test_faults_of_rhythm_come_and_go_for_a_host_that_asks(client):
    notes = client.call("notes", side="reference")["notes"]
    halting = notes[:21] + [note | {"onset": note["onset"] + 1.4} for note in notes[21:]]
    assert client.call("open", reference=str(REFERENCE), take=halting)["new"] == []
    (fault,) = client.call("open", reference=str(REFERENCE), take=halting, rhythm=True)["new"]
    assert (fault["status"], fault["kind"], fault["take"]["id"]) == ("rhythm", "hesitation", 21)
    assert client.call("sync", notes=notes)["gone"] == [fault]
    assert client.call("undo")["new"] == [fault]


def test_the_bar_and_beat_that_a_host_sends_are_kept(client):
    waltz = [
        {"pitch": 60 + k, "onset": 0.7 * k, "duration": 0.6, "beat": k, "bar": 5 + k // 3}
        for k in range(12)
    ]
    played = [{"pitch": n["pitch"], "onset": n["onset"], "duration": 1, "bar": {}} for n in waltz]
    client.call("open", reference=waltz, take=played[:7] + played[8:])
    (missing,) = client.call("report")["mistakes"]
    assert (missing["place"], missing["reference"]["bar"]) == ("bar 7, beat 2", 7)
    client.call("sync", notes=waltz)
    back = client.call("notes")["notes"]
    assert [(n["bar"], n["beat"]) for n in back] == [(n["bar"], n["beat"]) for n in waltz]


BAD_MESSAGES = [
    (b"{not json", -32700),
    (b'"\xff\xfe"', -32700),
    (b"[" * 100_000, -32700),
    (request("apply", {"edit": MEND | {"onset": float("nan")}}), -32700),
    (b"[]", -32600),
    (b"12", -32600),
    (request("undo", jsonrpc="1.0"), -32600),
    (request("undo", id=[1]), -32600),
    (request("undo", "text"), -32600),
    (request(None), -32600),
    (request("__init__"), -32601),
    (request("apply"), -32602),
    (request("undo", {"times": 2}), -32602),
    (request("apply", {"edit": "F#4"}), -32602),
    (request("apply", {"edit": MEND | {"pitch": 200}}), -32602),
    (request("apply", {"edit": MEND | {"onset": 10**400}}), -32602),
    (
        request("apply", {"edit": {"kind": "group", "edits": [MEND, MEND | {"note_id": 99}]}}),
        -32602,
    ),
    (request("open", OPEN | {"take": "no such.mid"}), -32602),
    (request("open", OPEN | {"encoding": "letters"}), -32602),
    (request("open", OPEN | {"take": {"path": str(TAKE), "colour": "red"}}), -32602),
    (request("open", OPEN | {"take": "half\ud800.mid"}), -32602),
    (request("open", OPEN | {"layout": "boxes"}), -32602),
    (request("open", OPEN | {"rhythm": "yes"}), -32602),
    (request("save", {"path": "half\ud800.mid"}), -32602),
    (request("save", {"path": "nul\0.mid"}), -32602),
    (request("sync"), -32602),
    (request("sync", {"notes": [{"pitch": 60}]}), -32602),
    (request("sync", {"notes": [], "side": "both"}), -32602),
    (request("feed", {"message": [144, 300, 1], "time": 0}), -32602),
    (request("feed", {"message": [], "time": 0}), -32602),
    (request("feed", {"message": [144, 60, 1], "time": "now"}), -32602),
    (request("notes", {"ids": [99]}), -32602),
    (request("save", {"path": 1}), -32602),
    (request("save", {"path": str(REFERENCE / "in a file.mid")}), -32602),
]


def test_a_bad_message_gets_its_error_and_changes_nothing(client):
    before = client.call("report")
    for line, code in BAD_MESSAGES:
        response = client.exchange(line)
        assert response["error"]["code"] == code, (line[:200], response)
        assert response["id"] == 7 or code in (-32700, -32600)
    assert client.call("report") == before
    assert client.call("undo")["changes"] == []


def test_a_message_may_be_as_long_as_the_limit_and_no_longer(client):
    line = request("apply", {"edit": MEND})
    for size in MAX_MESSAGE_BYTES + 1, 2 * MAX_MESSAGE_BYTES + 9:
        error = client.exchange(line.ljust(size))["error"]
        assert error["code"] == -32600 and "16,777,216 bytes" in error["message"]
    assert len(client.exchange(line.ljust(MAX_MESSAGE_BYTES) + "\r")["result"]["gone"]) == 1


def test_batches_are_answered_and_notifications_and_blank_lines_are_not(client):
    notification = json.dumps({"jsonrpc": "2.0", "method": "apply", "params": [MEND]})
    client.send(notification)
    client.send(" ")
    undone, refused = client.exchange(f"[{request('undo', id='a')}, 1, {notification}]")
    assert (undone["id"], len(undone["result"]["new"])) == ("a", 1)
    assert refused["error"]["code"] == -32600
    assert client.call("report", notes=False)["summary"]["wrong"] == 0


def test_over_http_it_ends_with_its_input():
    with running([*COMMAND, "serve", "--http"], stdin=PIPE, stdout=PIPE, env=environment()) as it:
        address = urlsplit(it.stdout.readline().decode().strip())
        with closing(HTTPConnection(address.netloc)) as connection:
            connection.request("POST", f"{address.path}?{address.query}", request("undo"))
            assert json.load(connection.getresponse())["error"]["code"] == -32000
            it.stdin.close()
            assert it.wait(60) == 0


def test_no_library_that_loads_shares_the_input_that_is_waited_on():
    """Such a library would wait for ever on Windows."""
    script = (
        "import os; from ddtw_music._hosts import web; "
        "web.serve({}, lambda _: print(os.path.samestat(os.fstat(0), os.stat(os.devnull))))"
    )
    run = subprocess.run([sys.executable, "-c", script], input=b"", stdout=PIPE, env=environment())
    assert (run.returncode, run.stdout.strip()) == (0, b"True")


def over_http(talk):
    async def run():
        server = web.Server({"undo": dict})
        async with server.listening(), aiohttp.ClientSession() as client:
            await talk(client, server.address("/rpc"))

    asyncio.run(run())


def test_a_body_that_only_claims_to_be_gzip_gets_an_error(caplog):
    async def talk(client, address):
        body, headers = request("undo").encode(), {"Content-Encoding": "gzip"}
        async with client.post(address, data=body, headers=headers) as answer:
            error = (await answer.json())["error"]
            assert (answer.status, error["code"]) == (400, -32700) and "gzip" in error["message"]
        async with client.post(address, data=gzip.compress(body), headers=headers) as answer:
            assert (await answer.json())["result"] == {}

    over_http(talk)
    assert caplog.text == ""


def test_a_websocket_is_told_of_a_message_past_the_limit(monkeypatch):
    monkeypatch.setattr(web, "_LONGEST_TAKEN_BYTES", web._LONGEST_TAKEN_BYTES >> 17)
    monkeypatch.setattr(web.jsonrpc, "MAX_MESSAGE_BYTES", limit := MAX_MESSAGE_BYTES >> 17)

    async def talk(client, address):
        async with client.ws_connect(address) as socket:
            for text in " " * (limit + 1), "é" * limit, request("undo").ljust(limit), " " * 9999:
                await socket.send_str(text)
                answer = await socket.receive_json()
                assert answer.get("result") == {} or answer["error"]["code"] == -32600
                assert ("result" in answer) == ("undo" in text)

    over_http(talk)


def test_only_the_hosts_that_need_them_load_aiohttp_and_anywidget():
    script = "import sys; from ddtw_music._cli import main; main(['serve']); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], input=b"", stderr=PIPE, env=environment())
    loaded = set(run.stderr.decode().split())  # by then standard output leads there
    assert "ddtw_music._hosts.session" in loaded and not loaded & {"aiohttp", "anywidget"}


def test_it_says_on_standard_error_that_it_compiles(monkeypatch, capsys):
    monkeypatch.setattr("ddtw_music._hosts.serve_lines", numba.njit(lambda: None))
    assert main(["serve"]) == 0
    told = capsys.readouterr()
    assert "compiling" in told.err and told.out == ""


def test_the_client_in_the_docs_runs_under_node(tmp_path):
    page = (ROOT / "docs/serve.md").read_text(encoding="utf-8")
    script, output = (re.search(rf"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("js", "text"))
    (tmp_path / "client.mjs").write_text(script)
    for file in REFERENCE, TAKE:
        shutil.copy(file, tmp_path)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    call = [program("node"), "client.mjs"]
    run = subprocess.run(call, cwd=tmp_path, env=environment(PATH=path), stdout=PIPE, timeout=600)
    assert (run.returncode, run.stdout.decode()) == (0, output)
    assert read_melody(tmp_path / "fixed.mid")[6].pitch == 66
