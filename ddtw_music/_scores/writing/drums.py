"""Writing a drum into a MusicXML note: a place on the staff, and an instrument with its key."""

from itertools import count
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._scores.musicxml.elements import add, drop

# Where drummers expect General MIDI's keys. Any other goes on the middle line.
_DRUMS = {"F4": (35, 36), "C5": (37, 38, 40), "A4": (41, 43), "D5": (45, 47), "E5": (48, 50)}
_CYMBALS = {"D4": (44,), "F5": (51, 53, 59), "G5": (42, 46), "A5": (49, 52, 55, 57)}
_PLACES = {key: place for place, keys in (*_DRUMS.items(), *_CYMBALS.items()) for key in keys}


def set_drum(root: Element, part: Element, note: Element, key: int) -> None:
    drop(note, "pitch", "unpitched", "instrument", "notehead")
    place, unpitched = _PLACES.get(key, "B4"), add(note, "unpitched")
    add(unpitched, "display-step", place[0])
    add(unpitched, "display-octave", place[1])
    add(note, "instrument", id=_instrument(root, part, key))
    if place in _CYMBALS:
        add(note, "notehead", "x")


def _instrument(root: Element, part: Element, key: int) -> str:
    """The id of the part's instrument with this key, which is listed if need be."""
    listed = root.iterfind("part-list/score-part")
    entry = next((each for each in listed if each.get("id") == part.get("id")), None)
    if entry is None:
        raise MusicError("a part that is not in the part list can't have drums; save it as MIDI")
    sounds = entry.findall("midi-instrument")
    for sound in sounds:
        if sound.findtext("midi-unpitched", "").strip() == str(key + 1):
            return sound.get("id", "")
    if not sounds:  # a note that names no instrument is the first one's, and must stay as it is
        _list(root, entry, entry.findtext("part-name", ""))
    sound = _list(root, entry, f"Drum {key}")
    add(sound, "midi-channel", DRUM_CHANNEL + 1)
    add(sound, "midi-unpitched", key + 1)
    return sound.attrib["id"]


def _list(root: Element, entry: Element, name: str) -> Element:
    taken = {each.get("id") for each in root.iter()}
    own = next(each for k in count(1) if (each := f"{entry.get('id')}-I{k}") not in taken)
    add(add(entry, "score-instrument", id=own), "instrument-name", name)
    return add(entry, "midi-instrument", id=own)
