"""MusicXML, plain and compressed: checked, mended where music21 would misread it, then parsed.

The text goes straight to music21's importer, so its converter, with its cache of pickles and its
downloads, is never involved.
"""

import io
import re
import warnings
import zipfile
import zlib
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from music21.expressions import TextExpression
from music21.musicxml.xmlObjects import MusicXMLWarning
from music21.musicxml.xmlToM21 import MusicXMLImporter
from music21.stream import Score

from ddtw_music._errors import MusicError
from ddtw_music._reading import limits
from ddtw_music._reading.notation.old.parsed import Parsed
from ddtw_music._reading.text import clean_name

_CONTAINER = "META-INF/container.xml"
_ROOT_FILE = re.compile(r"""<rootfile\s[^>]*?full-path\s*=\s*(["'])(.*?)\1""")
_SYMBOL = re.compile(r"<(?:\w+:)?(?:note|measure|direction|harmony)[\s/>]")

# What has no bearing on the notes. music21 reads faster without it, and can't fail on it.
_LOOKS = {
    "score-partwise": {"credit", "defaults", "work"},
    "measure": {"harmony", "figured-bass", "print"},
    "attributes": {"clef", "key", "staff-details"},
    "note": {"accidental", "beam", "lyric", "notations", "notehead", "stem"},
    "direction-type": {"bracket", "dashes", "octave-shift", "pedal", "rehearsal", "wedge"},
}
# music21 goes by the printed words, and these attributes of <sound> hold in any language.
_JUMPS = {"dacapo": "D.C.", "dalsegno": "D.S.", "fine": "Fine", "tocoda": "To Coda"}


def unpack(data: bytes) -> bytes:
    """The score inside a compressed file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            scores = [
                name
                for name in names
                if name.lower().endswith((".xml", ".musicxml"))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            if _CONTAINER in names:
                named = _ROOT_FILE.search(
                    _member(archive, _CONTAINER)[:10_000].decode(errors="replace")
                )
                if named and named[2] in names:
                    scores = [named[2]]
            if not scores:
                raise MusicError("this is a zip archive with no MusicXML in it")
            return _member(archive, scores[0])
    except MusicError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise MusicError(
            f"the zip archive is damaged or locked: {clean_name(str(error))}"
        ) from error


def parse(text: str, *, notes_only: bool) -> Parsed:
    if not notes_only:
        try:
            return Parsed(_import(_tree(text)))
        except MusicError:
            raise
        except Exception:  # whatever music21 ran into; the notes alone were read before
            pass
    root = _tree(text)
    for parent in [each for each in root.iter() if each.tag in _LOOKS]:
        parent[:] = [child for child in parent if child.tag not in _LOOKS[parent.tag]]
    return Parsed(_import(root))


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    limits.UNPACKED_BYTES.check(entry.file_size)
    # zipfile bounds the memory only of these two methods, and the standard allows no other.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise MusicError("the zip archive uses a compression that MusicXML doesn't allow")
    with archive.open(entry) as member:
        return member.read(entry.file_size)


def _import(root: Element) -> Score:
    importer = MusicXMLImporter()
    with warnings.catch_warnings(action="ignore", category=MusicXMLWarning):
        importer.xmlRootToScore(root, importer.stream)
    return importer.stream


def _tree(text: str) -> Element:
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise MusicError("it declares XML entities or attributes, which can unpack to any size")
    limits.XML_ELEMENTS.check(text.count("<") - text.count("</"))
    limits.WRITTEN_SYMBOLS.check(sum(1 for _ in _SYMBOL.finditer(text)))
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise MusicError(f"its XML is cut short or broken: {error}") from error
    if "}" in root.tag:
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    if root.tag == "score-timewise":
        _make_partwise(root)
    if root.tag != "score-partwise":
        raise MusicError(f"this is XML of <{clean_name(root.tag)}>; export the score as MusicXML")

    _list_every_part(root)
    _sound_drawn_ties(root)
    for part in root.findall("part"):
        _count_staves(part)
    _check_counts(root)
    for measure in root.iter("measure"):
        _silence_cues(measure)
        _mend_length(measure)
        _mend_jumps(measure)
    return root


def _check_counts(root: Element) -> None:
    """music21 builds an object for each beat of a bar, each sharp and each pass."""

    def numbers(text: str | None) -> list[int]:
        return [int(digits) for digits in re.findall(r"\d{1,20}", text or "")]

    for beats in root.iter("beats"):
        limits.BEATS_IN_BAR.check(sum(numbers(beats.text)))
    for fifths in root.iter("fifths"):
        limits.SHARPS.check(sum(numbers(fifths.text)))
    for ending in root.iter("ending"):
        limits.ENDING_NUMBER.check(max(numbers(ending.get("number")), default=0))


def _make_partwise(root: Element) -> None:
    """Turn bars of parts into parts of bars."""
    parts: dict[str, Element] = {}
    for measure in root.findall("measure"):
        for part in measure.findall("part"):
            name = part.get("id", "")
            whole = parts.setdefault(name, Element("part", id=name))
            SubElement(whole, "measure", measure.attrib).extend(part)
    root.tag = "score-partwise"
    root[:] = [*(child for child in root if child.tag != "measure"), *parts.values()]


def _list_every_part(root: Element) -> None:
    """music21 silently skips a part that the part list doesn't name."""
    listing = root.find("part-list")
    listing = SubElement(root, "part-list") if listing is None else listing
    listed = {entry.get("id") for entry in listing}
    for part in root.findall("part"):
        if (name := part.get("id")) is not None and name not in listed:
            SubElement(SubElement(listing, "score-part", id=name), "part-name")


def _count_staves(part: Element) -> None:
    """Unless the staves are counted, music21 puts both of a pianist's hands on one."""
    used = {(each.text or "").strip() for each in part.iterfind("measure/note/staff")}
    attributes = part.find("measure/attributes")
    if len(used) > 1 and attributes is not None and part.find(".//staves") is None:
        SubElement(attributes, "staves").text = str(len(used))


def _sound_drawn_ties(root: Element) -> None:
    """<tie> is the sound and <tied> the curve, but some programs write only curves."""
    if root.find(".//tie") is None:
        for written in root.findall(".//note"):
            for drawn in written.findall("notations/tied"):
                if drawn.get("type") in ("start", "stop", "continue"):
                    SubElement(written, "tie", type=drawn.attrib["type"])


def _silence_cues(measure: Element) -> None:
    kept = []
    for child in measure:
        if child.tag == "note" and child.find("cue") is not None:
            # A cue shows what someone else plays. Only its time is the part's own.
            if child.find("chord") is not None or child.find("grace") is not None:
                continue
            _make_hidden_rest(child)
        kept.append(child)
    measure[:] = kept


def _mend_length(measure: Element) -> None:
    """music21 ends a bar at its last note, even where a <forward> fills it up."""
    now = longest = 0.0
    filler = None
    for child in measure:
        if child.tag in ("note", "forward", "backup") and child.find("chord") is None:
            now += float(child.findtext("duration", "").strip() or 0) * (
                -1 if child.tag == "backup" else 1
            )
            if now > longest or (now == longest and child.tag == "note"):
                longest, filler = now, child if child.tag == "forward" else None
    if filler is not None:
        _make_hidden_rest(filler)


def _make_hidden_rest(element: Element) -> None:
    timing = [child for child in element if child.tag in ("duration", "voice", "staff")]
    element.tag, element.attrib = "note", {"print-object": "no"}
    element[:] = [Element("rest"), *timing]


def _mend_jumps(measure: Element) -> None:
    for sound in list(measure.iter("sound")):
        for attribute, words in _JUMPS.items():
            if sound.get(attribute, "no") == "no":
                continue
            printed = (TextExpression(each.text or "") for each in measure.iter("words"))
            if not any(each.getRepeatExpression() for each in printed):
                kind = SubElement(SubElement(measure, "direction"), "direction-type")
                SubElement(kind, "words").text = words
