"""Changing a MusicXML tree. The schema gives the children of an element a fixed order."""

from xml.etree.ElementTree import Element

_CHILDREN = {
    "note": "grace cue chord pitch unpitched rest duration tie instrument footnote level voice "
    "type dot accidental time-modification stem notehead notehead-text staff beam notations lyric "
    "play listen",
    "score-part": "score-instrument player midi-device midi-instrument",
    "pitch": "step alter octave",
    "attributes": "footnote level divisions key time staves part-symbol instruments clef "
    "staff-details transpose for-part directive measure-style",
}
_RANKS = {
    parent: {tag: rank for rank, tag in enumerate(tags.split())}
    for parent, tags in _CHILDREN.items()
}


def put(parent: Element, child: Element) -> Element:
    """Add `child` where the schema wants it, after any others of its kind."""
    ranks = _RANKS.get(parent.tag, {})
    own = ranks.get(child.tag, len(ranks))
    later = (index for index, each in enumerate(parent) if ranks.get(each.tag, -1) > own)
    parent.insert(next(later, len(parent)), child)
    return child


def add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = put(parent, Element(tag, attributes))
    child.text = None if text is None else str(text)
    return child


def ensure(parent: Element, tag: str) -> Element:
    """The first child with this tag, which is added if there is none."""
    found = parent.find(tag)
    return add(parent, tag) if found is None else found


def drop(parent: Element, *paths: str) -> None:
    """Remove what each path leads to, and any element on the way that this leaves empty."""
    for path in paths:
        first, _, rest = path.partition("/")
        for child in parent.findall(first):
            filled = len(child)
            if rest:
                drop(child, rest)
            if not rest or (filled and not len(child)):
                parent.remove(child)


def decimal(number: float) -> str:
    """A number as MusicXML writes it: with no exponent, and no point if it is whole."""
    return f"{number:.6f}".rstrip("0").rstrip(".")
