"""An MEI file's movements, each as a tree with no namespace and no alternative readings."""

import re
from collections.abc import Iterator
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, tostring

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._scores.musicxml.document import parse_xml, remove_namespaces

ID = "{http://www.w3.org/XML/1998/namespace}id"

_CHOICES = {"app", "choice"}
_PREFERRED = {"lem", "corr", "reg", "expan"}
_TRANSPARENT = {"rdg", "rdgGrp", "sic", "orig", "abbr", "add", "subst", "restore", "supplied"}
_TRANSPARENT |= {"unclear", "damage", *_PREFERRED}
_UNPLAYED = {"del", "annot", "oStaff", "oLayer"}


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
        self._elements = self._notes = 0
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

    def named(self, reference: str | None) -> Element | None:
        return self._named.get((reference or "").rpartition("#")[2])

    def tuplets_from(self, *elements: Element) -> list[tuple[Element | None, Fraction]]:
        """The last element and the factor of each <tupletSpan> that starts on one of these."""
        return [span for each in dict.fromkeys(elements) for span in self._tuplets.get(each, ())]

    def children(self, parent: Element) -> Iterator[Element]:
        """As the editor would have them played, with copies filled in from their originals."""
        for child in parent:
            # Copies of copies can make a small file stand for any amount of music.
            self._elements += 1
            limits.XML_ELEMENTS.check(self._elements)
            if child.tag in _CHOICES and len(child):
                chosen = next((each for each in child if each.tag in _PREFERRED), child[0])
                yield from self.children(chosen)
            elif child.tag in _TRANSPARENT:
                yield from self.children(child)
            elif child.tag not in _UNPLAYED:
                original = self.named(child.get("copyof") or child.get("sameas"))
                if original is not None and original.tag == child.tag and not len(child):
                    child.attrib = original.attrib | {ID: ""} | child.attrib
                    child.extend(original)
                yield child

    def count_note(self) -> None:
        self._notes += 1
        limits.WRITTEN_SYMBOLS.check(self._notes)


def tuplet_factor(tuplet: Element) -> Fraction:
    """`num` notes take the time of `numbase`, which is by default the power of two below."""
    notes = max([1, *whole_numbers(tuplet.get("num", "3"))])
    usual = 3 if notes in (2, 4) else 1 << notes.bit_length() - 1
    return Fraction(max([*whole_numbers(tuplet.get("numbase")), 0]) or usual, notes)


def words_of(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())[:1000]


def whole_numbers(text: str | None) -> list[int]:
    return [int(digits) for digits in re.findall(r"-?\d{1,9}", text or "")]
