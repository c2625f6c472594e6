import gzip
import subprocess
import sys
import zipfile

import pytest

from ddtw_music import MusicError
from ddtw_music._model import limits
from tests.music.sources.helpers import (
    BACKWARD,
    END,
    abc,
    chunk,
    ending,
    head,
    header,
    kern,
    keys,
    mei,
    mei_bar,
    mei_note,
    midi,
    musicxml,
    written,
)

ONE_BAR = musicxml([head("C4")])
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>'
TEMPOS = "".join(f'<sound tempo="60"><offset>{k / 9}</offset></sound>' for k in range(99))
SAME_AGAIN = (
    '<attributes><measure-style><measure-repeat type="start"/></measure-style></attributes>'
)


def nested_copies(depth):
    copies = (
        f'<section xml:id="s{k + 1}">' + f'<section copyof="#s{k}"/>' * 2 + "</section>"
        for k in range(depth)
    )
    return mei(f'<section xml:id="s0">{mei_bar(mei_note("c4"))}</section>', *copies)


TOO_MUCH = {
    "10,000 notes and bars": lambda: abc("C4|Z90000|D4|"),
    "10,000 notes and bars that": lambda: nested_copies(12),
    "200,000 written notes, rests and": lambda: nested_copies(60),
    "10,000 notes and bars that are": lambda: mei(mei_bar('<multiRest num="90000"/>')),
    "implied": lambda: kern(" ".join(["**kern"] * 200), *["4c" + " ." * 199, "="] * 200),
    "200,000 written notes, rests and bars": lambda: musicxml(
        [head("C4") * 999, SAME_AGAIN, *[""] * 999]
    ),
    "500,000": lambda: musicxml([TEMPOS + head("C4") + BACKWARD.replace("/>", ' times="9999"/>')]),
    "64,000,000 bytes once": lambda: gzip.compress(bytes(1_000_000)) * 65,
    "a line of a table": lambda: "pitch,onset,duration\n60,0,1" + "," * 10_000,
    "bytes of rich text": lambda: "{\\rtf1 " + "a" * 2_000_000,
    "entities": lambda: ONE_BAR.replace("?>", f"?>{ENTITIES}"),
    "2,500,000 XML elements": lambda: musicxml(["<a/>" * 2_500_001]),
    "200,000 written": lambda: musicxml(["<note/>" * 200_001]),
    "200,000 written notes": lambda: abc("C" * 200_001),
    "200,000 written notes,": lambda: abc("Z999999"),
    "200,000 written notes, rests": lambda: kern("**kern", *["4c"] * 200_001),
    "100,000 bars": lambda: musicxml([head("C4") + BACKWARD.replace("/>", ' times="999999999"/>')]),
    "100,000 bars with": lambda: "X:1\nP:((((A99)99)99)99)99\nK:C\nP:A\nC|",
    "500,000 notes": lambda: abc("|:" + "C" * 99 + ":" * 9999 + "|"),
    "255 beats": lambda: ONE_BAR.replace("<beats>4", "<beats>999999999"),
    "255 beats in": lambda: abc("[M:999999/4] C"),
    "99 sharps": lambda: musicxml([head("C4")], attributes="<key><fifths>-999</fifths></key>"),
    "99 passes": lambda: musicxml([ending("1-999999999", "start") + head("C4")]),
    "1,000 voices": lambda: kern("**kern", *(" ".join(["*^"] * 2**power) for power in range(11))),
    "65,535 MIDI tracks": lambda: header() + chunk(END) * 65_536,
}


@pytest.mark.parametrize("limit", TOO_MUCH)
def test_a_file_past_a_limit_is_refused_by_name(read, limit):
    with pytest.raises(MusicError, match=limit):
        read(TOO_MUCH[limit]())


def test_a_long_text_may_imply_more():
    limits.check_implied(15_000, text_length=50_000)
    with pytest.raises(MusicError, match="implied"):
        limits.check_implied(15_000, text_length=49_000)


def test_a_huge_delta_time_is_only_a_late_note(read):
    assert read(midi(keys((60, 0x0FFFFFFE, 0x0FFFFFFF)), division=1))[0].onset == 0x0FFFFFFE / 2


CAPPED = """
import resource, sys
from ddtw_music import MusicError, read_melody
resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))
for path in sys.argv[1:]:
    try:
        read_melody(path)
    except MusicError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory cap")
def test_refusals_fit_in_500_megabytes(tmp_path):
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(3_000_000_000)
    with zipfile.ZipFile(tmp_path / "bomb", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("score.xml", bytes(64_000_001))
    written(tmp_path, header() + chunk(b"\0\xb0\1\1" + b"\1\1\1" * 20_000_000), "events")
    written(tmp_path, header() + chunk(b"\0\x90\1\1" + b"\1\1\1" * 500_000), "notes")
    passed = {
        "sparse": "64,000,000 bytes in a file",
        "events": "2,000,000 MIDI events",
        "notes": "500,000 notes",
        "bomb": "64,000,000 bytes once unpacked",
    }
    said = subprocess.check_output([sys.executable, "-c", CAPPED, *passed], cwd=tmp_path, text=True)
    assert said.splitlines() == [
        f"{name}: over the limit of {each}" for name, each in passed.items()
    ]
