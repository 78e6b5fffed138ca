"""Find the MARC records in an XML file, whatever envelope they come in.

The envelope is scanned and never parsed: a parser would stop for good at the
first fault, and nothing here can resolve an entity or fetch a DTD.
"""

import html
import re
from collections.abc import Iterator

from cataloguing.headings.messages import Text
from cataloguing.marcfiles import limits
from cataloguing.marcfiles.charsets.names import keeps_ascii
from cataloguing.marcfiles.detection.code_pages import reading_of, sample_of
from cataloguing.marcfiles.detection.text_encoding import TextEncoding
from cataloguing.marcfiles.marcxml.record import XmlRecord
from cataloguing.marcfiles.record import BrokenRecord
from cataloguing.marcfiles.segments import (
    CUT_OFF,
    Found,
    broken,
    placed,
    segments,
    text_record,
    too_big,
)
from cataloguing.marcfiles.source import Source
from cataloguing.marcfiles.terms import Charset, UnreadableFile

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_START = re.compile(
    rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|(<)" + _PREFIX + rb"record[\s>]", re.DOTALL
)
_OPENING = re.compile(rb"<(" + _PREFIX + rb"record)(?=[\s>])[^<>]*>")
_COMMENT = re.compile(rb"<!--.*?(?:-->|(\Z))", re.DOTALL)
_CDATA = re.compile(rb"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)
_MARC_ELEMENT = re.compile(rb"<" + _PREFIX + rb"(?:leader|controlfield|datafield)[\s>/]")
_NAMESPACE = re.compile(rb"""\sxmlns(?::([\w.-]+))?\s*=\s*("[^"<]*"|'[^'<]*')""")
_ROOT = re.compile(rb"<(" + _PREFIX + rb"([A-Za-z_][\w.-]*+))[^<>]*?(/?)>")
_DTD = re.compile(rb"<!(?:DOCTYPE|ENTITY)", re.IGNORECASE)
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_PACKED = re.compile(rb"<" + _PREFIX + rb"recordData[^<>]*>\s*(?:(&lt;[^<]*)|(?=<!\[CDATA\[))")
_PAYLOAD = re.compile(rb"<" + _PREFIX + rb"(?:recordData|metadata)[\s>]")
_DIAGNOSTIC = re.compile(
    rb"<" + _PREFIX + rb"""(?:diagnostic[\s>]|error\s+code=["'](?!noRecordsMatch)[^<>]*>)"""
)
_MAY_BE_EMPTY = (b"collection", b"searchRetrieveResponse", b"OAI-PMH")
_MAX_NAMESPACES = 100

_HAS_DTD = Text(
    "The XML file declares a DTD or entities, which are never read. Export it without them."
)
_NO_MARC = Text("The XML file holds no MARC record: its root element is “{root}”.")
_SERVER_ERROR = Text("The server sent an error instead of records: {message}")
_UNCLOSED = Text("The record element is never closed.")
_UNOPENED = Text("These fields are not inside a record element.")
_NO_END = Text("The file is cut off: it ends before “{root}” is closed, so records may be missing.")


class XmlFile:
    def __init__(self, source: Source, charset: Charset | None) -> None:
        head = _COMMENT.sub(b"", source.head)
        root = _ROOT.search(head)
        if _DTD.search(head, 0, root.start() if root else len(head)):
            is_page = root and root[2].lower() == b"html"
            raise UnreadableFile(_NO_MARC.fill(root="html") if is_page else _HAS_DTD)
        self._source = source
        self._root, self._local_root = (root[1], root[2]) if root else (b"", b"")
        self._closed = bool(root and root[3])
        declared = found[1].decode() if (found := _ENCODING.match(head)) else ""
        self._encoding = TextEncoding(
            source.head, charset, None if source.wide_codec else _believed(declared, source.head)
        )
        self._namespaces: dict[bytes, bytes] = {}
        self._has_payload = False
        self._diagnostics = 0

    def __iter__(self) -> Iterator[Found]:
        last: Found | None = None
        count, end = 0, 0
        errors: list[BrokenRecord] = []
        for offset, segment in segments(self._source, _START):
            end = offset + len(segment)
            for last in self._read(offset, segment):
                count += 1
                # A reply made of errors alone is a refusal of the whole request.
                only_errors = count == self._diagnostics <= limits.NEIGHBOURHOOD_RECORDS
                if only_errors and isinstance(last, BrokenRecord):
                    errors.append(last)
                else:
                    yield from (*errors, last)
                    errors.clear()
        if errors:
            raise UnreadableFile(errors[0].reason)
        root = self._root.decode()
        is_foreign = self._has_payload or self._local_root not in _MAY_BE_EMPTY
        if not count and is_foreign:
            raise UnreadableFile(_NO_MARC.fill(root=root[:60]))
        if not self._closed and getattr(last, "reason", None) is not CUT_OFF:
            yield broken(end, _NO_END.fill(root=root[:60]), b"")

    def _read(self, offset: int, segment: bytes) -> Iterator[Found]:
        if len(segment) > limits.MAX_RECORD_BYTES:
            yield too_big(offset, segment)
            self._closed = True
            return
        self._closed = b"</" + self._root in segment or (self._closed and not offset)
        rest = segment
        if (opening := _OPENING.match(segment)) and _MARC_ELEMENT.search(_markup(segment)):
            closing = re.search(rb"</" + re.escape(opening[1]) + rb"\s*>", _markup(segment))
            if not closing:
                at_end = offset + len(segment) >= self._source.end and not self._closed
                yield broken(offset, CUT_OFF if at_end else _UNCLOSED, segment)
                return
            element, rest = segment[: closing.end()], segment[closing.end() :]
            if _MARC_ELEMENT.search(element):
                yield text_record(self._self_contained, offset, element, self._encoding)
            offset += len(element)
        if rest.strip():
            yield from self._read_envelope(offset, rest)

    def _read_envelope(self, offset: int, stretch: bytes) -> Iterator[Found]:
        markup = _markup(stretch)
        for prefix, name in _NAMESPACE.findall(markup):
            is_known = prefix in self._namespaces or len(self._namespaces) < _MAX_NAMESPACES
            if is_known and (prefix or b"marc21/slim" in name.lower() or b"xchange" in name):
                self._namespaces[prefix] = name
        self._has_payload |= bool(_PAYLOAD.search(markup))
        if _MARC_ELEMENT.search(markup):
            yield broken(offset, _UNOPENED, stretch)
        elif diagnostic := _DIAGNOSTIC.search(markup):
            self._diagnostics += 1
            words = re.sub(rb"^[^<]*?>|<[^<>]*>", b" ", markup[diagnostic.end() :][:4000])
            message = html.unescape(" ".join(words.decode("utf-8", "replace").split()))
            yield broken(offset, _SERVER_ERROR.fill(message=message[:300]), stretch)
        elif packed := _PACKED.search(stretch):
            # SRU may pack each record as a string.
            if cdata := _CDATA.match(stretch, packed.end()):
                inner = cdata[1]
            else:
                inner = _unescaped(packed[1])
            if (opening := _OPENING.search(inner)) and _MARC_ELEMENT.search(inner):
                element = inner[opening.start() :].rstrip()
                found = text_record(self._self_contained, offset, element, self._encoding)
                yield found if isinstance(found, BrokenRecord) else placed(found, offset, 0)

    def _self_contained(self, element: bytes) -> XmlRecord:
        """Copy onto the record the envelope's namespace declarations that it relies on."""
        opening = _OPENING.match(element)
        if not opening:
            return XmlRecord(element)
        own = {prefix for prefix, _ in _NAMESPACE.findall(opening[0])}
        added = b""
        for prefix, name in self._namespaces.items():
            if prefix in own or (prefix and prefix + b":" not in element):
                continue
            if not prefix and b":" not in opening[1]:
                added += b" xmlns=" + name
            elif prefix and re.search(rb"[<\s]%b:" % re.escape(prefix), element):
                added += b" xmlns:%b=%b" % (prefix, name)
        return XmlRecord(element[: opening.end(1)] + added + element[opening.end(1) :])


def _believed(declared: str, head: bytes) -> Charset | None:
    """The declared set, or None if it may be a program's default, as UTF-8 and Latin-1 are."""
    try:
        charset = Charset(declared)
    except ValueError:
        return None
    if charset in (Charset.ISO8859_1, Charset.WINDOWS1252):
        western = reading_of(sample_of([head]), Charset.WINDOWS1252)
        return Charset.WINDOWS1252 if western.is_only_damaged else None
    return charset if charset not in (Charset.UTF8, "ascii") and keeps_ascii(charset) else None


def _markup(stretch: bytes) -> bytes:
    """Blank out closed comments and CDATA, keeping every offset."""
    if b"<!" not in stretch:
        return stretch
    opaque = rb"<!--.*?(?:-->|(\Z))|<!\[CDATA\[.*?(?:\]\]>|(\Z))"
    return re.sub(opaque, lambda m: m[0] if m.lastindex else b" " * len(m[0]), stretch, flags=re.S)


def _unescaped(text: bytes) -> bytes:
    marks = {b"lt": b"<", b"gt": b">", b"quot": b'"', b"apos": b"'", b"amp": b"&"}
    marks |= {b"#34": b'"', b"#39": b"'"}
    return re.sub(rb"&(#?\w{2,4});", lambda match: marks.get(match[1], match[0]), text)
