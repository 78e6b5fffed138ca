import pytest

from cataloguing.headings import built_in, judge, repair
from cataloguing.headings.edits.guard import harm_to
from cataloguing.headings.edits.ownership import of_safe_repairs
from cataloguing.headings.layout import layout_of
from cataloguing.headings.text.bare import bare
from cataloguing.headings.validation import proposed_repair
from cataloguing.records.models import Link, Record
from tests.catalogue import exported, load, read, undo
from tests.corpus.real_records import headings, manifest


@pytest.mark.django_db
def test_every_bibliographic_file_imports_whole_and_goes_back_the_same(shared):
    for row in manifest(shared, "bibliographic"):
        content = (shared / "corpus" / row["file"]).read_bytes()
        batch = load(content)
        refused = batch.lines.filter(outcome="refused").exclude(english__contains="diagnostic")
        assert batch.counts["loaded"] + refused.count() == int(row["records"] or 73), row["file"]
        if row["serialisation"] == "ISO 2709":
            whole = [record.content for record in read(content) if hasattr(record, "leader")]
            assert all(one[:-1] in content for one in whole[::20])
            assert exported("iso2709") == b"".join(whole), row["file"]
        undo(batch)


def test_stripped_lcsh_and_rvm_names_get_their_punctuation_back(shared):
    rules = built_in("marc21")
    sound = [
        heading
        for heading, format, context in headings(shared, "marc21/*bib*")
        if (format, heading.tag) == ("marc21", "600") and heading.indicators[1] in "06"
        if not context.omits_punctuation
        and all(f.severity == "info" for f in judge(heading, rules))
    ]
    restored = sum(repair(bare(h, layout_of(h, rules)), rules) == h for h in sound)
    print(f"{restored} of {len(sound)} restored")
    assert restored / len(sound) > 0.97


@pytest.mark.django_db
def test_every_authority_file_imports_and_kohas_numbers_resolve(shared):
    for row in manifest(shared, "authority"):
        counts = load((shared / "corpus" / row["file"]).read_bytes()).counts
        taken = sum(
            counts.get(outcome, 0) for outcome in ("loaded", "updated", "unchanged", "held")
        )
        assert taken == int(row["records"]), row["file"]
    load((shared / "corpus/marc21/koha-sample-bib.xml").read_bytes())
    numbered = {
        (record.pk, position): field.heading.first("9")
        for record in Record.objects.filter(kind="bibliographic")
        for position, field in enumerate(record.fields)
        if field.heading.tag == "600" and field.heading.first("9")
    }
    numbers = dict(Record.objects.filter(kind="authority").values_list("pk", "identifier"))
    linked = {
        (link.record_id, link.position): numbers[link.authority_id] for link in Link.objects.all()
    }
    assert len(numbered) == 47
    assert numbered.items() <= linked.items()


def test_the_guard_passes_every_safe_repair_of_a_real_heading(shared):
    repaired = 0
    for heading, format, context in headings(shared):
        rules = built_in(format)
        proposed = proposed_repair(heading, rules, context)
        assert harm_to(heading, proposed, of_safe_repairs(rules), rules) is None, heading
        repaired += proposed != heading
    assert repaired > 300
