"""Records made for the tests, built without the code under test."""

import io

from cataloguing.headings.heading import Heading
from cataloguing.marcfiles import RecordFile, RecordWriter, write_record

MARC8_LEADER = b"00000nam  2200000 i 4500"
UTF8_LEADER = b"00000nam a2200000 i 4500"
UNIMARC_LEADER = b"00000nam  2200000   450 "


def iso(*lines, leader=UTF8_LEADER):
    """`iso(b"001b1", b"24510$aIndiana")`"""
    directory, data = b"", b""
    for line in lines:
        body = line[3:].replace(b"$", b"\x1f") + b"\x1e"
        directory += b"%b%04d%05d" % (line[:3], len(body), len(data))
        data += body
    base = 25 + len(directory)
    head = b"%05d%b%05d%b" % (base + len(data) + 1, leader[5:12], base, leader[17:])
    return head + directory + b"\x1e" + data + b"\x1d"


def book(identifier=b"b1", subject=b"Sand, George", leader=UTF8_LEADER):
    return iso(b"001" + identifier, b"24510$aIndiana", b"60010$a" + subject, leader=leader)


def unimarc(subject=b"Sand", sets=b"0103"):
    coded = b"100  $a20240101d2024    m  y0frey" + sets + b"    ba"
    return iso(b"001u1", coded, b"2001 $aIndiana", b"600 1$a" + subject, leader=UNIMARC_LEADER)


def xml(identifier="x1", subject="Sand, George", tag="600"):
    return (
        f"<record><leader>{UTF8_LEADER.decode()}</leader>"
        f'<controlfield tag="001">{identifier}</controlfield>'
        '<datafield tag="245" ind1="1" ind2="0"><subfield code="a">Indiana</subfield></datafield>'
        f'<datafield tag="{tag}" ind1="1" ind2="0"><subfield code="a">{subject}</subfield>'
        "</datafield></record>"
    )


def heading(line):
    """`heading("60010$aSand")`"""
    return Heading.of(line[:3], line[3:5], [(p[0], p[1:]) for p in line[5:].split("$")[1:]])


def read(data, **options):
    return list(RecordFile(io.BytesIO(data.encode() if isinstance(data, str) else data), **options))


def one(data, **options):
    (record,) = read(data, **options)
    return record


def outline(records):
    return [getattr(record, "identifier", "broken") for record in records]


def file_of(records, serialisation):
    stream = io.BytesIO()
    with RecordWriter(stream, serialisation) as writer:
        for record in records:
            writer.write(write_record(record, serialisation).content)
    return stream.getvalue()
