"""A line to recognise a BnF record by, since SRU sends records and no display string."""

from cataloguing.headings.heading import Heading
from cataloguing.headings.text.folding import shown
from cataloguing.marcfiles import Format, MarcRecord

# By the last two digits of the tag, which a heading shares with its variants.
UNIMARC_QUALIFIERS = {"00": "cf", "20": "cdf", "10": "cdef"}
INTERMARC_QUALIFIERS = "degq"
# INTERMARC $u repeats the numeral of $h in a form meant for filing.
INTERMARC_UNSHOWN = "uw"


def label_of(record: MarcRecord) -> str:
    intermarc = record.format is Format.INTERMARC
    fields = record.data_fields("1" if intermarc else "2")
    # An INTERMARC work has its author in 100 or 110, and its title in 14X.
    titles = [field for field in fields[1:] if intermarc and field.tag.startswith("14")]
    if titles and fields[0].tag < "140":
        return f"{_line(fields[0], intermarc)}. {_line(titles[0], intermarc)}"
    return _line(fields[0], intermarc) if fields else ""


def notes_of(record: MarcRecord) -> list[str]:
    """The public note, which tells namesakes apart, and then the variant forms."""
    intermarc = record.format is Format.INTERMARC
    note = record.subfield("600" if intermarc else "300", "a") or ""
    return [note, *(_line(field, intermarc) for field in record.data_fields("4")[:3])]


def _line(field: Heading, intermarc: bool) -> str:
    qualifying = INTERMARC_QUALIFIERS if intermarc else UNIMARC_QUALIFIERS.get(field.tag[1:], "")
    line = ""
    for code, value in field.subfields:
        if not code.isalpha() or (intermarc and code in INTERMARC_UNSHOWN):
            continue
        text = shown(value, filing_marks=intermarc).strip()
        if not line:
            line = text
        elif code in qualifying:
            line = f"{line[:-1]} ; {text})" if line.endswith(")") else f"{line} ({text})"
        elif code in "xyz" or (code == "j" and not intermarc):
            line += f" -- {text}"
        else:
            line += f". {text}" if code == "t" else f", {text}"
    return line
