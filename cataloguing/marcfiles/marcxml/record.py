"""One record element of MARCXML or MarcXchange, in any namespace or none."""

import re
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from lxml import etree

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.terms import (
    ControlField,
    MalformedRecord,
    Placed,
    RecordField,
    Serialisation,
    UnwritableRecord,
)
from cataloguing.marcfiles.text_record import (
    TWO_LEADERS,
    Parsed,
    TextRecord,
    checked_tag,
    data_field,
    spelt_as_before,
)

SLIM = "http://www.loc.gov/MARC21/slim"
MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CONTROL_BYTES = bytes(set(range(0x20)) - set(b"\t\n\r"))
_CONTROLS = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#x0*1[b-fB-F];|&#0*(?:2[7-9]|3[01]);")
# Stand-ins from the last private plane carry control characters through the parser.
_STAND_IN = 0x10FF00
_RESTORED = {_STAND_IN + byte: byte for byte in _CONTROL_BYTES}
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE_ESCAPES = _ESCAPES | str.maketrans({'"': "&quot;", "\t": "&#9;", "\n": "&#10;"})
_OPAQUE = r"<!--.*?-->|<!\[CDATA\[.*?\]\]>"
_ATTRIBUTES = r"""(?:[^>"'/]|"[^"]*"|'[^']*')*+"""
_START_TAG = re.compile(rf"\s*<([\w.-]+:|)\w+{_ATTRIBUTES}/?>")
_parsers = threading.local()

_NOT_XML = Text("The record is not well-formed XML at its line {line}, column {column}.")
_TOO_DEEP = Text("The record nests XML elements more than {limit} deep.")
_FOREIGN = Text("The record has XML content that is no MARC field or subfield, in or at “{place}”.")
_CANNOT_HOLD = Text("Field {tag} has the character U+{point:04X}, which XML cannot hold.")
_CONTROL_KEPT = Text(
    "The record has a control character that XML forbids. It is kept as it came, "
    "and other programs may refuse it."
)


class XmlRecord(TextRecord):
    serialisation = Serialisation.MARCXML

    def parse(self) -> Parsed:
        try:
            return _read(_tree(self.content))
        except MalformedRecord:
            if not _CONTROLS.search(self.content):
                raise
        parsed = _read(_tree(_CONTROLS.sub(_stand_in, self.content)))
        return parsed._replace(
            leader=parsed.leader.translate(_RESTORED),
            fields=[_restored(field) for field in parsed.fields],
        )

    def warnings(self) -> list[Text]:
        """What a program that is given the content should be told."""
        content = self.content
        plain = b"&#" not in content and len(content.translate(None, _CONTROL_BYTES)) == len(
            content
        )
        return [] if plain or not _CONTROLS.search(content) else [_CONTROL_KEPT]

    def _oddities(self) -> list[Text]:
        return [*super()._oddities(), *self.warnings()]

    def rewritten(self, leader: str, fields: Sequence[Placed]) -> bytes:
        text = self.content.decode()
        stored = self.parsed.fields
        head, pieces, tail = _split(text, "controlfield|datafield")
        if len(pieces) != len(stored):
            raise UnwritableRecord(_FOREIGN.fill(place="record"))
        prefix = _prefix(text)
        indent = _indent(pieces[-1][1]) if pieces else ""
        # Whatever stood between two fields stays, even if the second one goes.
        used = {origin for _, origin in fields}
        parts = [gap for index, (gap, _) in enumerate(pieces) if index not in used]
        for field, origin in fields:
            if origin is None:
                parts.append(indent + _element(field, prefix))
            else:
                gap, piece = pieces[origin]
                same = field == stored[origin]
                parts += [gap, piece if same else _edited(piece, stored[origin], field)]
        text = "".join([head, *parts, tail])
        return (text if leader == self.leader else _with_leader(text, leader)).encode()


def _with_leader(text: str, leader: str) -> str:
    head, pieces, tail = _split(text, "leader")
    start = _START_TAG.match(text)
    element = f"<{_prefix(text)}leader>{_escaped(leader, 'LDR')}</{_prefix(text)}leader>"
    if pieces:
        return head + _indent(pieces[0][1]) + element + tail
    return text[: start.end()] + element + text[start.end() :] if start else text


def _tree(content: bytes) -> Any:
    if not hasattr(_parsers, "parser"):
        _parsers.parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
    try:
        return etree.fromstring(content, _parsers.parser)
    except etree.XMLSyntaxError as error:
        if "depth" in str(error):
            raise MalformedRecord(_TOO_DEEP.fill(limit=limits.MAX_XML_DEPTH)) from None
        raise MalformedRecord(_NOT_XML.fill(line=error.lineno, column=error.position[1])) from None


@lru_cache(maxsize=256)
def _local(name: object) -> str:
    return str(name).rpartition("}")[2]


def _read(root: Any) -> Parsed:
    leader = None
    fields: list[RecordField] = []
    foreign: list[str] = []
    for element in root:
        name = _local(element.tag)
        if name == "datafield":
            fields.append(_data_field(element, foreign))
        elif name == "controlfield":
            fields.append(
                ControlField(checked_tag(element.get("tag", "")), _text(element, foreign))
            )
        elif name == "leader":
            if leader is not None:
                raise MalformedRecord(TWO_LEADERS)
            leader = _text(element, foreign)
        else:
            foreign.append(name)
        if (tail := element.tail) and not tail.isspace():
            foreign.append(element.get("tag", name))
    if foreign and root.xpath("/".join("*" * limits.MAX_XML_DEPTH)):
        raise MalformedRecord(_TOO_DEEP.fill(limit=limits.MAX_XML_DEPTH))
    labels = (root.get("format", "").lower(), root.get("type", "").lower())
    return Parsed(
        leader or "", fields, labels, _FOREIGN.fill(place=foreign[0]) if foreign else None
    )


def _data_field(element: Any, foreign: list[str]) -> Heading:
    tag = element.get("tag", "")
    subfields = []
    stray = element.text or ""
    for child in element:
        stray += child.tail or ""
        if _local(child.tag) == "subfield":
            subfields.append(Subfield(child.get("code", ""), _text(child, foreign)))
        else:
            foreign.append(tag)
    if stray.strip() or element.get("ind3"):
        foreign.append(tag)
    return data_field(tag, element.get("ind1", ""), element.get("ind2", ""), subfields)


def _text(element: Any, foreign: list[str]) -> str:
    if len(element):
        foreign.append(_local(element[0].tag))
        return "".join(element.itertext())
    return element.text or ""


def _stand_in(match: re.Match[bytes]) -> bytes:
    found = match[0]
    point = (
        found[0] if len(found) == 1 else int(found[2:-1].lstrip(b"x"), 16 if b"x" in found else 10)
    )
    return chr(_STAND_IN + point).encode()


def _restored(field: RecordField) -> RecordField:
    if isinstance(field, ControlField):
        return field._replace(value=field.value.translate(_RESTORED))
    pairs = [[part.translate(_RESTORED) for part in subfield] for subfield in field.subfields]
    return Heading.of(field.tag, field.indicators.translate(_RESTORED), pairs)


def _split(text: str, names: str) -> tuple[str, list[tuple[str, str]], str]:
    """Cut an element into its start, its named children with what precedes each, and its end."""
    child = (
        rf"{_OPAQUE}|<((?:[\w.-]+:)?(?:{names}))(?=[\s/>]){_ATTRIBUTES}"
        rf"(?:/>|>(?:[^<]++|{_OPAQUE}|<(?!/\1\s*>))*+</\1\s*>)"
    )
    head, pieces, at = None, [], 0
    for match in re.finditer(child, text, re.DOTALL):
        if match[1]:
            gap = text[at : match.start()].rstrip()
            piece = text[at + len(gap) : match.end()]
            if head is None:
                head, gap = gap, ""
            pieces.append((gap, piece))
            at = match.end()
    if head is not None:
        return head, pieces, text[at:]
    if text.endswith("/>"):
        name = re.split(r"[<\s/]+", text.strip())[1]
        return text[:-2] + ">", [], f"</{name}>"
    return text[: text.rindex("</")], [], text[text.rindex("</") :]


def _prefix(element: str) -> str:
    start = _START_TAG.match(element)
    return start[1] if start else ""


def _indent(piece: str) -> str:
    return piece[: piece.index("<")]


def _edited(piece: str, before: RecordField, field: RecordField) -> str:
    prefix = _prefix(piece)
    if not (isinstance(before, Heading) and isinstance(field, Heading)):
        return _indent(piece) + _element(field, prefix)
    head, children, tail = _split(piece, "subfield")
    head += "".join(gap for gap, _ in children)
    old = {"tag": before.tag, "ind1": before.indicators[0], "ind2": before.indicators[1]}
    for name, value in zip(old, (field.tag, *field.indicators), strict=True):
        if value != old[name]:
            head = _with_attribute(head, name, _escaped(value, field.tag, _ATTRIBUTE_ESCAPES))
    indent = _indent(children[0][1]) if children else ""
    subfields = spelt_as_before(
        field,
        zip(before.subfields, [child for _, child in children], strict=False),
        lambda subfield: indent + _subfield(subfield, field.tag, prefix),
    )
    return "".join([head, *subfields, tail])


def _with_attribute(start_tag: str, name: str, value: str) -> str:
    found = re.search(rf"""\s{name}\s*=\s*(?:"[^"]*"|'[^']*')""", start_tag)
    start, stop = found.span() if found else (start_tag.index(">"),) * 2
    return f'{start_tag[:start]} {name}="{value}"{start_tag[stop:]}'


def _escaped(text: str, tag: str, escapes: dict[int, str] = _ESCAPES) -> str:
    if illegal := _ILLEGAL.search(text):
        raise UnwritableRecord(_CANNOT_HOLD.fill(tag=tag, point=ord(illegal[0])))
    return text.translate(escapes)


def _subfield(subfield: Subfield, tag: str, prefix: str) -> str:
    code = _escaped(subfield.code, tag, _ATTRIBUTE_ESCAPES)
    return f'<{prefix}subfield code="{code}">{_escaped(subfield.value, tag)}</{prefix}subfield>'


def _element(field: RecordField, prefix: str = "") -> str:
    tag = field.tag
    if isinstance(field, ControlField):
        value = _escaped(field.value, tag)
        return f'<{prefix}controlfield tag="{tag}">{value}</{prefix}controlfield>'
    first, second = (_escaped(each, tag, _ATTRIBUTE_ESCAPES) for each in field.indicators)
    subfields = "".join([_subfield(subfield, tag, prefix) for subfield in field.subfields])
    return (
        f'<{prefix}datafield tag="{tag}" ind1="{first}" ind2="{second}">'
        f"{subfields}</{prefix}datafield>"
    )


def serialise(
    leader: str, fields: Sequence[RecordField], labels: tuple[str, str] | None = None
) -> bytes:
    """Write a record afresh. Only MarcXchange can state a format, so `labels` selects it."""
    attributes = f'xmlns="{SLIM}"'
    if labels:
        attributes = f'xmlns="{MARCXCHANGE}" format="{labels[0]}" type="{labels[1]}"'
    lines = [f"<record {attributes}>", f"<leader>{_escaped(leader, 'LDR')}</leader>"]
    return ("\n  ".join([*lines, *map(_element, fields)]) + "\n</record>").encode()
