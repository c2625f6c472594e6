"""Small files, written out byte by byte or tag by tag, so that they can be as wrong as we like."""

import struct

import mido
from mido.midifiles.meta import encode_variable_int

END = b"\x00\xff\x2f\x00"
PITCHES = [62, 62, 65, 69, 67, 67, 64, 60]
TUNE = [(pitch, index / 2) for index, pitch in enumerate(PITCHES)]


def events(*timed):
    """A track's bytes, without an end mark, from (tick, hex) pairs."""
    data, now = b"", 0
    for tick, text in sorted(timed, key=lambda each: each[0]):
        data += bytes(encode_variable_int(tick - now)) + bytes.fromhex(text)
        now = tick
    return data


def keys(*notes, channel=0):
    """(tick, hex) pairs for notes given as (pitch, start tick, end tick)."""
    return [
        pair
        for pitch, start, end in notes
        for pair in ((start, f"9{channel:x}{pitch:02x}50"), (end, f"8{channel:x}{pitch:02x}21"))
    ]


def tune_keys(channel=0, step=480, shift=0):
    notes = ((p + shift, i * step, i * step + step * 5 // 6) for i, p in enumerate(PITCHES))
    return keys(*notes, channel=channel)


def named(name):
    return 0, f"ff03{len(name):02x}{name.hex()}"


def chunk(body, name=b"MTrk", length=None):
    return name + struct.pack(">I", len(body) if length is None else length) + body


def header(tracks=1, kind=1, division=480):
    return chunk(struct.pack(">HHh", kind, tracks, division), b"MThd")


def midi(*tracks, kind=1, division=480):
    """A whole file, from a list of (tick, hex) pairs for each track."""
    chunks = b"".join(chunk(events(*track) + END) for track in tracks)
    return header(len(tracks), kind, division) + chunks


def riff(data, more=b""):
    body = b"RMIDdata" + struct.pack("<I", len(data)) + data + bytes(len(data) % 2) + more
    return b"RIFF" + struct.pack("<I", len(body)) + body


def written(folder, content, name="piece"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def onsets(melody):
    return [(note.pitch, round(note.onset, 6)) for note in melody]


def spans(melody, digits=6):
    return [(note.pitch, round(note.onset, digits), round(note.end, digits)) for note in melody]


def names(melody):
    return " ".join(note.name for note in melody)


def messages(path):
    """Each track's (tick, bytes), as mido reads them."""
    tracks = []
    for track in mido.MidiFile(path).tracks:
        tick = 0
        tracks.append([(tick := tick + each.time, bytes(each.bytes())) for each in track])
    return tracks


def head(name, beats=4, before="", after=""):
    """A MusicXML note such as "F#4". With 0 beats it is a grace note."""
    alter = name.count("#") - name.count("b")
    pitch = f"<step>{name[0]}</step><alter>{alter}</alter><octave>{name[-1]}</octave>"
    sound = "<rest/>" if name == "rest" else f"<pitch>{pitch}</pitch>"
    if not beats:
        return f"<note><grace/>{before}{sound}<type>eighth</type>{after}</note>"
    return f"<note>{before}{sound}<duration>{round(beats * 12)}</duration>{after}</note>"


def tied(name, beats, *kinds, before=""):
    return head(name, beats, before, "".join(f'<tie type="{kind}"/>' for kind in kinds))


def ending(number, kind):
    side = "left" if kind == "start" else "right"
    return f'<barline location="{side}"><ending number="{number}" type="{kind}"/></barline>'


def words(text, sound=""):
    return f"<direction><direction-type><words>{text}</words></direction-type>{sound}</direction>"


FORWARD = '<barline location="left"><repeat direction="forward"/></barline>'
BACKWARD = '<barline location="right"><repeat direction="backward"/></barline>'
BACKUP = "<backup><duration>48</duration></backup>"


def musicxml(*parts, first=1, attributes="", title="Flûte"):
    """A score in 4/4, from a list of bars' contents for each part."""
    time = "<time><beats>4</beats><beat-type>4</beat-type></time>"
    opening = f"<attributes><divisions>12</divisions>{time}{attributes}</attributes>"
    listing = body = ""
    for index, bars in enumerate(parts):
        name = f"Part {index}" if index else title
        listing += f'<score-part id="P{index}"><part-name>{name}</part-name></score-part>'
        measures = (
            f'<measure number="{number}">{opening * (number == first)}{bar}</measure>\n'
            for number, bar in enumerate(bars, first)
        )
        body += f'<part id="P{index}">\n{"".join(measures)}</part>'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f"<score-partwise><part-list>{listing}</part-list>{body}</score-partwise>\n"
    )


def abc(body, key="C"):
    return f"X:1\nT:Café\nM:4/4\nL:1/4\nK:{key}\n{body}\n"


def kern(*lines):
    """Lines whose fields are separated by spaces; a plus joins the notes of a chord."""
    return "".join(line.replace(" ", "\t").replace("+", " ") + "\n" for line in lines)


def mei(*contents, definition='meter.count="4" meter.unit="4"', staves='<staffDef n="1"/>'):
    """An MEI file, from what stands in its section."""
    return (
        '<mei xmlns="http://www.music-encoding.org/ns/mei"><meiHead><title>Café</title></meiHead>'
        f"<music><body><mdiv><score><scoreDef {definition}><staffGrp>{staves}</staffGrp></scoreDef>"
        f"<section>{''.join(contents)}</section></score></mdiv></body></music></mei>"
    )


def mei_bar(*staves, signs="", attributes=""):
    inside = (f'<staff n="{n}"><layer>{each}</layer></staff>' for n, each in enumerate(staves, 1))
    return f"<measure {attributes}>{''.join(inside)}{signs}</measure>"


def mei_note(name, value=1, attributes=""):
    """`name` is such as "c4", and a `value` of 4 is a quarter note."""
    return f'<note pname="{name[0]}" oct="{name[1]}" dur="{value}" {attributes}/>'
