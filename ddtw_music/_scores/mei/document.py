"""An MEI file's movements, each as a tree with no namespace and no alternative readings."""

import re
from collections.abc import Iterator
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, tostring

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._scores.mei.copies import ID, fill_copies
from ddtw_music._scores.musicxml.document import parse_xml, remove_namespaces

_CHOICES = {"app", "choice"}
_PREFERRED = {"lem", "corr", "reg", "expan"}
_TRANSPARENT = {"rdg", "rdgGrp", "sic", "orig", "abbr", "add", "subst", "restore", "supplied"}
_TRANSPARENT |= {"unclear", "damage", *_PREFERRED}
_UNPLAYED = {"del", "annot", "oStaff", "oLayer"}
_UNREAD = {"mRpt2", "multiRpt", "gap", "cpMark", "dot", "accid"}
_MUSIC = {"note", "rest", "measure"}


def split_movements(text: str) -> dict[int, tuple[str, str]]:
    """Each <score>'s title and text, numbered from 1."""
    root = parse_xml(text)
    remove_namespaces(root)
    title = words_of(root.find("meiHead//title"))
    composer = root.find("meiHead//composer")
    composer = root.find("meiHead//*[@role='composer']") if composer is None else composer
    heads = {each for head in root.iter("meiHead") for each in head.iter("score")}  # incipits
    scores = [
        (each, own) for each in root.iter() for own in each.findall("score") if own not in heads
    ]
    if not scores and root.find(".//mdiv/parts") is not None:
        raise MusicError("this MEI holds separate parts and no score; export the score")
    limits.TUNES.check(len(scores))
    found = {}
    for number, (movement, score) in enumerate(scores, 1):
        own = movement.get("label", "") if len(scores) > 1 else ""
        alone = Element("mei")
        SubElement(alone, "title").text = own or title
        SubElement(alone, "composer").text = words_of(composer)
        alone.append(score)
        found[number] = own or title, tostring(alone, "unicode")
    return found


class Document:
    """One movement, as `split_movements` gives it."""

    def __init__(self, text: str) -> None:
        root = parse_xml(text)
        self.title, self.composer, self.score = words_of(root[0]), words_of(root[1]), root[2]
        self._named = {each.get(ID): each for each in self.score.iter() if each.get(ID)}
        self.place = "before the first bar"  # of the reading, for warnings
        self.unread: list[tuple[str, str]] = []
        self._implied, self._text_length = 0, len(text)
        # <tie> and <tupletSpan> stand after their notes, but are needed to read those.
        for line in self.score.iter("tie"):
            for name, end in ("startid", "i"), ("endid", "t"):
                if (head := self.named(line.get(name))) is not None:
                    head.set("tie", head.get("tie", "") + end)
        self._tuplets: dict[Element | None, list[tuple[Element | None, Fraction]]] = {}
        inside = {each for tuplet in self.score.iter("tuplet") for each in tuplet.iter()}
        for span in self.score.iter("tupletSpan"):
            listed = span.get("plist", "").split() or [""]
            first = self.named(span.get("startid") or listed[0])
            last = self.named(span.get("endid") or listed[-1])
            if first not in inside:  # some programs write a tuplet in both ways
                self._tuplets.setdefault(first, []).append((last, tuplet_factor(span)))
        self.imply(fill_copies(self.score, self.named))

    def named(self, reference: str | None) -> Element | None:
        return self._named.get((reference or "").rpartition("#")[2])

    def tuplets_from(self, *elements: Element) -> list[tuple[Element | None, Fraction]]:
        """The last element and the factor of each <tupletSpan> that starts on one of these."""
        return [span for each in dict.fromkeys(elements) for span in self._tuplets.get(each, ())]

    def children(self, parent: Element) -> Iterator[Element]:
        """As the editor would have them played."""
        for child in parent:
            if child.tag in _CHOICES and len(child):
                chosen = next((each for each in child if each.tag in _PREFERRED), child[0])
                yield from self.children(chosen)
            elif child.tag == "ossia":
                yield from _main_text(list(self.children(child)), child)
            elif child.tag in _TRANSPARENT or (child.tag == "del" and parent.tag == "restore"):
                yield from self.children(child)
            elif child.tag not in _UNPLAYED:
                if "copyof" in child.attrib:
                    self.pass_over(f"a <{child.tag}> whose original is not in the movement")
                yield child

    def imply(self, symbols: int) -> None:
        """Count notes and bars that the text doesn't spell out, before they are made."""
        self._implied += symbols
        limits.check_implied(self._implied, self._text_length)

    def pass_over(self, what: str) -> None:
        self.unread.append((self.place, what))

    def pass_over_music_in(self, element: Element) -> None:
        """For an element that no reader knows."""
        if element.tag in _UNREAD or any(each.tag in _MUSIC for each in element.iter()):
            self.pass_over(f"<{element.tag}>")


def _main_text(inside: list[Element], ossia: Element) -> list[Element]:
    """Before MEI 4, an alternative was a plain <staff> or <layer>, told by its lack of a number."""
    if any(each.tag in _UNPLAYED for each in ossia):
        return inside
    return ([each for each in inside if "n" in each.attrib] or inside)[:1]


def tuplet_factor(tuplet: Element) -> Fraction:
    """`num` notes take the time of `numbase`, which is by default the power of two below."""
    notes = max([1, *whole_numbers(tuplet.get("num", "3"))])
    usual = 3 if notes in (2, 4) else 1 << notes.bit_length() - 1
    return Fraction(max([*whole_numbers(tuplet.get("numbase")), 0]) or usual, notes)


def words_of(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())[:1000]


def whole_numbers(text: str | None) -> list[int]:
    return [int(digits) for digits in re.findall(r"-?\d{1,9}", text or "")]
