import contextlib
import gzip
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cataloguing.headings.heading import Heading
from cataloguing.marcfiles import (
    MarcRecord,
    RecordFile,
    Serialisation,
    UnreadableFile,
    UnwritableRecord,
    brief_record,
    edited,
    write_record,
)
from tests.marcfiles.samples import MARC8_LEADER, book, file_of, heading, one, read, unimarc

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
characters = st.characters(min_codepoint=0x20, codec="utf-8", exclude_characters="\ufffe\uffff")
values = st.lists(
    st.sampled_from([*'$\\{}<>&" \t\r\n', "{acute}", "]]>", "<!--", '{"leader":', "\n=LDR  "])
    | st.text(characters, max_size=4),
    max_size=4,
).map("".join)
headings = st.builds(
    Heading.of,
    st.sampled_from(["600", "650", "651"]),
    st.sampled_from(["  ", "10", " |"]),
    st.lists(st.tuples(st.sampled_from("ax3"), values), min_size=1, max_size=3),
)
subjects = st.lists(headings, max_size=4)
mutations = st.lists(
    st.tuples(st.integers(0, 2000), st.integers(0, 12), st.binary(max_size=3)), max_size=4
)
CARRY_ANY_TEXT = [one for one in Serialisation if one is not Serialisation.ALEPH]
MIXED = book(subject=b"Pr\xe2evost", leader=MARC8_LEADER) + unimarc(b"\xc2e") + book()


@pytest.mark.parametrize("serialisation", CARRY_ANY_TEXT)
@seeded
@given(subjects)
def test_it_reads_what_it_writes(serialisation, fields):
    record = brief_record("marc21", identifier="1", title="T", headings=fields)
    found = read(file_of([record, record], serialisation))
    assert [each.fields() for each in found] == [record.fields()] * 2


@pytest.mark.parametrize("serialisation", CARRY_ANY_TEXT)
@seeded
@given(subjects, st.data())
def test_it_changes_only_the_edited_fields(serialisation, old, data):
    made = brief_record("marc21", identifier="1", title="T", headings=[*old, heading("7001 $aZ")])
    record = one(file_of([made], serialisation))
    new = data.draw(st.lists(st.sampled_from(old) | headings, max_size=5) if old else subjects)
    found = one(write_record(record, old=old, new=new).content)
    assert found.data_fields("6") == new
    assert found.fields() == edited(record, old, new)
    assert edited(found, new, []) == edited(record, old, [])


def mutated(data, changes):
    for at, removed, inserted in changes:
        at %= len(data) + 1
        data = data[:at] + inserted + data[at + removed :]
    return data


def use_in_every_way(data):
    with contextlib.suppress(UnreadableFile):
        file = RecordFile(io.BytesIO(data))
        list(file.lines())
        for record in file:
            if isinstance(record, MarcRecord):
                assert len(record.leader) == 24
                assert None not in (record.notes, record.title, record.author, record.source)
                old = record.data_fields("6")
                new = [field.with_indicator(1, "3") for field in old]
                for serialisation in Serialisation:
                    with contextlib.suppress(UnwritableRecord):
                        write_record(record, serialisation, old=old, new=new)


@pytest.mark.parametrize("serialisation", Serialisation)
@settings(seeded, max_examples=150)
@given(mutations)
def test_it_gives_a_result_or_a_refusal_for_a_mutated_file(serialisation, changes):
    use_in_every_way(mutated(file_of(read(MIXED), serialisation), changes))


@seeded
@given(mutations)
def test_it_gives_a_result_or_a_refusal_for_a_mutated_gzip(changes):
    use_in_every_way(mutated(gzip.compress(MIXED, mtime=0), changes))


@seeded
@given(subjects)
def test_aleph_carries_a_record_whole_or_refuses_it(fields):
    record = brief_record("marc21", identifier="1", title="T", headings=fields)
    try:
        content = file_of([record, record], "aleph")
    except UnwritableRecord:
        assert any(c in value for f in fields for _, value in f.subfields for c in "$\r\n")
    else:
        assert [each.fields() for each in read(content)] == [record.fields()] * 2
