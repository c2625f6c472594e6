"""The parts of a MusicXML score."""

from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._scores.musicxml.instruments import Instruments
from ddtw_music._scores.musicxml.measures import PartReader
from ddtw_music._scores.written import Staff, Written


def read_tree(root: Element) -> Written:
    """What is written in a <score-partwise>, which stays as it is. Each <part> is one player."""
    listed = list(root.iterfind("part-list/score-part"))
    entries = {entry.get("id"): entry for entry in listed}
    braces = _braces(root)
    # <tie> is the sound and <tied> the curve, but some programs write only curves.
    tie_path = "tie" if next(root.iter("tie"), None) is not None else "notations/tied"

    staves: list[Staff] = []
    channel, symbols = None, 0
    for player, part in enumerate(root.findall("part")):
        unnamed = listed[player] if part.get("id") is None and player < len(listed) else None
        entry = entries.get(part.get("id"), unnamed)
        instruments = Instruments(Element("score-part") if entry is None else entry, channel)
        channel = instruments.channel
        try:
            own = PartReader(part, instruments, player, tie_path).read()
        except MusicError as error:
            where = f"part {instruments.track.name or len(staves)}"
            raise MusicError(f"its MusicXML notation is faulty in {where}, {error}") from error
        for staff in own:
            staff.brace = braces.get(part.get("id"))
        staves += own
        symbols += sum(1 + len(measure.heads) for staff in own for measure in staff.measures)
        limits.NOTES.check(symbols)
    return Written(staves)


def _braces(root: Element) -> dict[str | None, int]:
    """For the id of each part in a brace, a number for that brace."""
    braces = {}
    opened: dict[str, int] = {}
    for index, entry in enumerate(root.iterfind("part-list/*")):
        if entry.tag == "score-part" and opened:
            braces[entry.get("id")] = max(opened.values())
        elif entry.tag == "part-group":
            opened.pop(entry.get("number", "1"), None)
            if entry.findtext("group-symbol", "").strip() == "brace":
                opened[entry.get("number", "1")] = index
    return braces
