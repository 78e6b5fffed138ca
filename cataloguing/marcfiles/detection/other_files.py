"""The files that people bring and Vedette does not read, so that a refusal can name them."""

import re

from cataloguing.headings.messages import Text
from cataloguing.marcfiles.terms import UnreadableFile

_NO_RECORDS = {
    rb"%PDF-": Text("a PDF document"),
    rb"PK\x03\x04(?s:.{26})mimetypeapplication/vnd.oasis.opendocument.spreadsheet": Text(
        "an OpenDocument spreadsheet, to be saved as XLSX or CSV"
    ),
    rb"\xd0\xcf\x11\xe0": Text(
        "an office document (save an old or protected workbook as XLSX or CSV)"
    ),
    rb"\{\\rtf": Text("an office document"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF": Text("an image"),
    rb"BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|Rar!|\x1f\x8b|(?s:.{257})ustar[\0 ]": Text(
        "an archive that must be unpacked first"
    ),
}
_ROOT = rb"\A(?:\s|<\?[^>]*>|<!--[^>]*>)*+<(?:\w+:)?"
_OTHER_FORMATS = {
    rb"(?m)(?:^|\x1e)0[0-9]{2}[@A-Z](?:/[0-9]{2})? (?:\$|\x1f|\xc6\x92|\x9f)": "PICA+",
    rb"(?m)^0500 [A-Z][a-zA-Z]{1,3}\s": "PICA3",
    rb"picaXML|oclcpica\.org/xmlns/ppxml": "PICA XML",
    _ROOT + rb"unimarc[^>]*>\s*<notice": "PMB XML",
    rb"\A(?:### )?[0-9]{5}[a-z]M2\.0": "MAB2",
    _ROOT + rb"mods(?:Collection)?[\s>]": "MODS",
    _ROOT + rb"ONIX[Mm]essage": "ONIX",
    _ROOT + rb"RDF[\s>]": "RDF",
    _ROOT + rb"ead[\s>]": "EAD",
    rb"\A\s*TY  - ": "RIS",
    rb"(?i)\A\s*@(?:book|article|misc|incollection)\{": "BibTeX",
}
ZIP = Text("a zip archive or an office document")
BINARY_DATA = Text("binary data of an unknown kind")
NOT_MARC = Text("The file is {what}, not MARC records or a list of headings.")
OTHER_FORMAT = Text(
    "This is {name}, which Vedette does not read. Export the records as ISO 2709 or MARCXML."
)
_IS_MARC = re.compile(rb"<(?:\w+:)?leader[\s>]|\A\s*[0-9]{5}[a-z][ -~]{4}22|\A\s*=LDR")


def refuse_other_files(head: bytes) -> None:
    for signature, what in _NO_RECORDS.items():
        if re.match(signature, head):
            raise UnreadableFile(NOT_MARC.fill(what=what))
    refuse_other_formats(head)


def refuse_other_formats(head: bytes) -> None:
    start = head[:8192]
    for signature, name in _OTHER_FORMATS.items():
        if re.search(signature, start) and not _IS_MARC.search(head):
            raise UnreadableFile(OTHER_FORMAT.fill(name=name))
