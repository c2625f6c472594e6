"""Finding the header and the tracks, whatever surrounds them and whatever their lengths claim."""

import re
import struct

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._midi.events import END_OF_TRACK, scan_events
from ddtw_music._model import CutShortWarning, Event, Midi, limits

_HEADER = struct.Struct(">4sIHHh")
_CHUNK = struct.Struct(">4sI")
_CHUNK_NAME = re.compile(rb"[A-Za-z][A-Za-z0-9 ]{3}")
_TRACK = b"MTrk"
# Text editors and file transfers leave these after the data.
_PADDING = re.compile(rb"[\0\x1a\r\n \xff]*+")
_MOST_CHUNKS_SKIPPED = 100
_UNWRITTEN_ZEROS = 8  # more than any two events end with


def parse_midi(data: bytes) -> tuple[Midi, list[MusicWarning]]:
    """The file's events, and the repairs that may have changed its notes."""
    # A wrapper may hold the letters too, in a file name, so prefer a header of the usual length.
    at = 0 if data.startswith(b"MThd") else data.find(b"MThd\0\0\0\6")
    at = at if at >= 0 else data.find(b"MThd")
    if at < 0 or len(data) < at + _HEADER.size:
        raise MusicError("the MIDI header is cut short")
    _, _, kind, promised, division = _HEADER.unpack_from(data, at)

    tracks: list[list[Event]] = []
    repairs: list[MusicWarning] = []
    events = 0
    data, riff_chunks = _split_riff(data, at)
    at, others = _next_track(data, at + _HEADER.size)
    while at + _CHUNK.size <= len(data):
        limits.MIDI_TRACKS.check(len(tracks) + 1)
        track, after, found = _read_track(data, at, limits.MIDI_EVENTS.most - events)
        repairs += [type(repair)(f"track {len(tracks)}: {repair}") for repair in found]
        tracks.append(track)
        events += len(track)
        limits.MIDI_EVENTS.check(events)
        at, more = _next_track(data, after)
        others += more
        if len(tracks) >= promised and data.find(b"MThd\0\0\0\6", after, at) >= 0:
            repairs.append(MusicWarning("a second MIDI file follows the first, and was left out"))
            break

    if not tracks:
        raise MusicError("there is no track after the MIDI header; the file may be cut short")
    if len(tracks) < promised:
        counts = f"its header counts {promised} tracks but it holds {len(tracks)}"
        repairs.append(CutShortWarning(f"{counts}; the file may be cut short"))
    if kind > 2 or (kind == 0 and len(tracks) > 1):
        kind = 1
    return Midi(kind, division, tuple(tracks), b"".join(others), riff_chunks), repairs


def _split_riff(data: bytes, header: int) -> tuple[bytes, bytes]:
    """The file up to the end of a RIFF wrapper's MIDI data, and the wrapper's other chunks."""
    if data.startswith(b"RIFF") and data.endswith(b"data", 0, header - 4):
        size = int.from_bytes(data[header - 4 : header], "little")
        if data.endswith(END_OF_TRACK, 0, header + size) and _TRACK not in data[header + size :]:
            return data[: header + size], data[header + size + size % 2 :]
    return data, b""


def _next_track(data: bytes, at: int) -> tuple[int, list[bytes]]:
    """The offset of the next track (or the length of the data), and the chunks on the way."""
    # Step over unknown chunks by their lengths, in case one holds the letters of a track's name.
    after = at
    chunks: list[bytes] = []
    for _ in range(_MOST_CHUNKS_SKIPPED):
        if after == len(data) or data.startswith(_TRACK, after):
            return after, chunks
        if (end := _chunk_end(data, after)) is None:
            break
        if not data.startswith(b"MThd", after):
            chunks.append(data[after:end])
        after = end
    found = data.find(_TRACK, at)
    return (found, []) if found >= 0 else (len(data), chunks)


def _chunk_end(data: bytes, at: int) -> int | None:
    """Where the chunk at `at` ends, if a whole one is there."""
    if at + _CHUNK.size > len(data) or not _CHUNK_NAME.match(data, at):
        return None
    end: int = at + _CHUNK.size + _CHUNK.unpack_from(data, at)[1]
    return end if end <= len(data) else None


def _read_track(data: bytes, at: int, most: int) -> tuple[list[Event], int, list[MusicWarning]]:
    """The events of the track chunk at `at`, the offset after them, and the repairs."""
    start = at + _CHUNK.size
    claimed = start + _CHUNK.unpack_from(data, at)[1]
    end, trusted = _track_end(data, start, claimed)
    scan = scan_events(data, start, end, most)
    if scan.ending != "marked" and claimed < end and _is_padding(data, claimed, end):
        # Without an end mark, what follows a sound length is padding rather than more events.
        within = scan_events(data, start, claimed, most)
        if within.ending == "unmarked":
            scan, end, trusted = within, claimed, True

    if scan.ending == "marked" and data.startswith(_TRACK, scan.stop):
        end = scan.stop  # a length that takes in the next track is wrong, wherever it ends

    events, doubts, last_tick = scan.events, scan.doubts, scan.last_tick
    # An end mark too early, as a join of two tracks leaves it: the chunk's length says go on.
    while trusted and scan.ending == "marked" and not _is_padding(data, scan.stop, end):
        most -= len(scan.events) + 1
        limits.MIDI_EVENTS.check(limits.MIDI_EVENTS.most - most)
        scan = scan_events(data, scan.stop, end, most)
        if scan.ending != "marked":
            doubts.add("bytes after the end of the track were left out")
            scan = scan._replace(ending="marked")
            break
        if scan.events:
            doubts |= scan.doubts | {"events after an early end-of-track mark were read too"}
        events += [(last_tick + tick, event) for tick, event in scan.events]
        last_tick += scan.last_tick

    repairs = [MusicWarning(doubt) for doubt in sorted(doubts)]
    # A download or a crash can leave a file at its full size, with zeros for what never came.
    unwritten = data.endswith(bytes(_UNWRITTEN_ZEROS), start, end)
    if scan.ending != "marked" and end == len(data) and (unwritten or not trusted):
        repairs.append(CutShortWarning("the file is cut short, so notes may be missing at the end"))
    elif scan.ending == "broken" or (scan.ending == "unmarked" and not trusted):
        repairs.append(MusicWarning(f"damaged at byte {scan.stop}; the rest of it is lost"))
    return [*events, (last_tick, END_OF_TRACK)], end if trusted else scan.stop, repairs


def _track_end(data: bytes, start: int, claimed: int) -> tuple[int, bool]:
    """Where a track's events must stop, and whether that is where its length says."""
    likely = (
        claimed == len(data)
        or data.startswith(_TRACK, claimed)
        or _chunk_end(data, claimed) is not None
        or (claimed < len(data) and data.endswith(END_OF_TRACK, start, claimed))
    )
    if likely:
        return claimed, True
    following = data.find(_TRACK, start)
    return (following if following >= 0 else len(data)), False


def _is_padding(data: bytes, start: int, end: int) -> bool:
    return _PADDING.fullmatch(data, start, end) is not None
