"""Filling in the elements that are copies of others, and counting what they come to."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError

ID = "{http://www.w3.org/XML/1998/namespace}id"


def fill_copies(score: Element, named: Callable[[str | None], Element | None]) -> int:
    """Give each copy its original's attributes and children, and say how many elements that adds.

    The children are shared, so this takes no room, though copies of copies can stand for any
    amount. A `copyof` is left only where it leads nowhere.
    """
    elements = list(score.iter())
    originals = {}
    for element in elements:
        original = named(element.get("copyof") or element.get("sameas"))
        is_alike = original is not None and original.tag == element.tag
        if original is not None and is_alike and not len(element):
            originals[element] = original
        if is_alike or len(element):
            element.attrib.pop("copyof", None)
    for element, original in list(originals.items()):
        # Two notes on one head may each name the other.
        if "sameas" in element.attrib and originals.get(original) is element:
            del originals[element]
    sizes: dict[Element, int] = {}  # 0 while it is being filled

    def fill(element: Element) -> int:
        if element not in sizes:
            sizes[element] = 0
            if (original := originals.get(element)) is None:
                sizes[element] = 1 + sum(map(fill, element))
            else:
                sizes[element] = fill(original)
                element.attrib = original.attrib | {ID: ""} | element.attrib
                element.extend(original)
        elif not sizes[element]:
            raise MusicError(f"a <{element.tag}> holds a copy of itself, and so never ends")
        return sizes[element]

    return fill(score) - len(elements) if originals else 0
