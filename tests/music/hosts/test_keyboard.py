"""`edit --input`: a real MIDI port on JACK's dummy server."""

import subprocess
import sys
import zlib
from contextlib import contextmanager
from subprocess import DEVNULL, PIPE

import mido

from ddtw_music import read_melody
from tests.examples.places import ROOT
from tests.music.hosts.programs import SCORE, TAKE, environment, needing, program, running
from tests.music.hosts.sitting import editing, interrupt, tab

installed = needing("rtmidi")

# It opens a port, and once told to, plays a file three times as fast, with the pedal down at first.
# Much faster, a little jitter would make its quavers as short as blips, which are set aside.
PLAYER = """
import sys, time, mido
with mido.open_output("Piano", virtual=True, client_name="Test") as port:
    print(flush=True)
    if not sys.stdin.readline():
        sys.exit()
    port.send(mido.Message("control_change", control=64, value=127))
    due = time.monotonic()
    for message in mido.MidiFile(sys.argv[1]):
        due += message.time / 3
        time.sleep(max(due - time.monotonic(), 0))
        if message.type in ("note_on", "note_off"):
            port.send(message)
    port.send(mido.Message("control_change", control=64, value=0))
    sys.stdin.read()
"""


@contextmanager
def jack():
    """A server of our own, which waits for slow clients rather than dropping their notes."""
    # JACK has room for eight names, and keeps that of a server that was killed.
    name = f"ddtw-{zlib.crc32(bytes(ROOT))}"
    settings = {
        "JACK_DEFAULT_SERVER": name,
        "JACK_NO_START_SERVER": 1,
        "JACK_NO_AUDIO_RESERVATION": 1,
        "MIDO_BACKEND": "mido.backends.rtmidi/UNIX_JACK",
    }
    call = [program("jackd"), "--no-realtime", "--sync", "--timeout", 5000, "--name", name]
    call += ["-d", "dummy", "--period", 256]
    with running(call, env=environment(**settings), stdout=DEVNULL, stderr=DEVNULL):
        wait = [program("jack_wait"), "--server", name, "--wait", "--timeout", "60"]
        subprocess.run(wait, check=True, capture_output=True)
        yield settings


@contextmanager
def pianist(settings):
    """It is left to end by itself, as JACK waits for a client that was killed."""
    call = [sys.executable, "-c", PLAYER, TAKE]
    with subprocess.Popen(call, stdin=PIPE, stdout=PIPE, env=environment(**settings)) as process:
        assert process.stdout.readline()
        yield lambda: (process.stdin.write(b"\n"), process.stdin.flush())


def test_a_take_played_into_a_port_shows_its_three_mistakes_and_is_saved(browser, tmp_path):
    arguments = SCORE, "new.mid", "--pause", 2, "--input"
    with (
        jack() as settings,
        pianist(settings) as play,
        editing(*arguments, cwd=tmp_path, **settings) as process,
        tab(browser, process.address) as roll,
    ):
        assert "Test:Piano" in roll.text(".ddtw-keyboard")
        play()
        roll.page.locator(".ddtw-live [data-look=match]").first.wait_for()
        roll.until_text(".ddtw-keyboard", "Attempt 1")
        listed = roll.page.locator(".ddtw-mistakes b").all_inner_texts()
        assert listed == ["F4 instead of F#4", "Missing D4", "Extra B3"]
        roll.click_button("Save")
        roll.until_text(".ddtw-saved", "Saved in new.mid")
        assert "kept in" not in interrupt(process)
        roll.until_text("[role=alert]", "The editor has stopped")
    saved, played = read_melody(tmp_path / "new.mid"), read_melody(TAKE)
    assert [(n.pitch, n.velocity) for n in saved] == [(n.pitch, n.velocity) for n in played]
    assert [m.value for m in mido.MidiFile(tmp_path / "new.mid") if m.is_cc(64)] == [127, 0]
