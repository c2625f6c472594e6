"""A MusicXML document, plain or compressed, as a tree of parts of measures."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError, SubElement, TreeBuilder, XMLParser, tostring

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._text import clean_name, straight_quotes

_CONTAINER = "META-INF/container.xml"
_ROOT_FILE = re.compile(r"""<rootfile\s[^>]*?full-path\s*=\s*(["'])(.*?)\1""")
_SYMBOL = re.compile(r"<(?:\w+:)?(?:note|measure|direction|harmony)[\s/>]")
# XML forbids these, even as character references, yet programs copy them into titles.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_XML_REFERENCE = re.compile(
    r"&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));", re.I
)
_TAG = re.compile("<[^<>\u2018-\u201f]*+[\u2018-\u201f][^<>]*+>")  # with a curly quote in it
_PROLOGUE = re.compile(
    r"(?P<comment><!--.*?-->)|(?P<doctype><!DOCTYPE\s+score-partwise[^>\[]*>)|(?P<root><\w)", re.S
)
_USUAL_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">'
)
_XLINK = "http://www.w3.org/1999/xlink"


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


def parse_xml(text: str, *, comments: bool = False) -> Element:
    """Any XML as a tree, within the limits."""
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise MusicError("it declares XML entities or attributes, which can unpack to any size")
    limits.XML_ELEMENTS.check(text.count("<") - text.count("</"))
    limits.WRITTEN_SYMBOLS.check(len(_SYMBOL.findall(text)))
    try:
        try:
            return _parsed(text, comments)
        except ParseError:
            text = _NOT_XML_REFERENCE.sub(" ", _NOT_XML.sub(" ", text))
            return _parsed(_TAG.sub(lambda tag: straight_quotes(tag[0]), text), comments)
    except ParseError as error:
        raise MusicError(f"its XML is cut short or broken: {error}") from error


def remove_namespaces(root: Element) -> None:
    for element in root.iter() if "}" in root.tag else ():
        if isinstance(element.tag, str):
            element.tag = element.tag.rpartition("}")[2]


def parse_tree(text: str, *, comments: bool = False) -> Element:
    """The <score-partwise> of a document, without a namespace."""
    root = parse_xml(text, comments=comments)
    remove_namespaces(root)
    if root.tag == "score-timewise":
        _make_partwise(root)
    if root.tag != "score-partwise":
        raise MusicError(f"this is XML of <{clean_name(root.tag)}>; export the score as MusicXML")
    return root


def doctype_of(text: str) -> str:
    """The document type, after any comments that stand above the score, such as a licence."""
    comments, doctype = [], _USUAL_DOCTYPE
    for found in _PROLOGUE.finditer(text):
        if found["root"]:
            break
        comments += [found["comment"]] if found["comment"] else []
        doctype = found["doctype"] or doctype
    return "\n".join([*comments, doctype])


def document_bytes(root: Element, doctype: str) -> bytes:
    """A well-formed document, whatever characters were put in the tree."""
    for link in (*root.iter("link"), *root.iter("opus"), *root.iter("part-link")):
        # MusicXML's DTD knows these attributes by this prefix only.
        named = {name.replace(f"{{{_XLINK}}}", "xlink:"): each for name, each in link.items()}
        link.attrib = {"xmlns:xlink": _XLINK} | named
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}\n{tostring(root, "unicode")}\n'
    return _NOT_XML.sub(" ", text).encode()


def _parsed(text: str, comments: bool) -> Element:
    parser = XMLParser(target=TreeBuilder(insert_comments=comments, insert_pis=comments))
    parser.feed(text.lstrip())
    root: Element = parser.close()
    return root


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    limits.UNPACKED_BYTES.check(entry.file_size)
    # zipfile bounds the memory only of these two methods, and the standard allows no other.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise MusicError("the zip archive uses a compression that MusicXML doesn't allow")
    with archive.open(entry) as member:
        content = member.read(entry.file_size)
    limits.check_unpacked(content, entry.compress_size)
    return content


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
