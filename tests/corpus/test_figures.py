"""The figures of docs/accuracy.md. Run with -s to see them."""

from collections import Counter

import pytest

from cataloguing.headings import built_in, convert, display, judge, write
from cataloguing.headings.text.folding import fold
from cataloguing.headings.validation import errors
from cataloguing.records.fields import subject_headings
from tests.corpus.real_records import headings, records


@pytest.mark.parametrize(
    ("pattern", "name", "real_errors"),
    [
        ("intermarc/*bib*", "intermarc", 0),
        ("unimarc/bnf*bib*", "bnf", 1),
        ("marc21/lc-books*", "lc", 0),
        ("marc21/folio-bib*", "lc", 1),
        ("marc21/laurentian*", "rvm", 1),
        ("marc21/dnb*", "marc21", 0),
        ("unimarc/roubaix*bib*", "koha-unimarc", 15),
    ],
)
def test_a_librarys_own_records_have_only_their_real_errors(shared, pattern, name, real_errors):
    judged = [
        judge(heading, built_in(name), context) for heading, _, context in headings(shared, pattern)
    ]
    wrong = sum(bool(errors(findings)) for findings in judged)
    flagged = sum(any(finding.severity != "info" for finding in findings) for findings in judged)
    print(
        f"{pattern} under {name}: {len(judged)} headings, {wrong} with an error, {flagged} flagged"
    )
    assert wrong == real_errors


def test_every_real_heading_converts_or_says_why_and_comes_back_with_its_words(shared):
    counts = Counter()
    for heading, format, context in headings(shared):
        source = built_in(format)
        for target in map(built_in, {"marc21", "unimarc", "intermarc"} - {format}):
            there = convert(heading, source, target)
            counts["tried"] += 1
            if there.heading is None:
                counts["no counterpart"] += bool(there.losses)
                continue
            if errors(there.findings) and not errors(judge(heading, source, context)):
                assert {error.rule.id for error in errors(there.findings)} == {"link-missing"}
                counts["needs a link"] += 1
            back = convert(there.heading, target, source)
            if not there.losses and not back.losses:
                words = [
                    sorted(fold(display(one, source)).split()) for one in (heading, back.heading)
                ]
                assert words[0] == words[1], write(heading)
                counts["there and back without loss"] += 1
    print(counts)


def test_intermarc_converts_to_the_bnfs_own_unimarc(shared):
    def without_indicators(heading):
        return write(heading._replace(indicators="  "))

    theirs = {record.identifier: record for record in records(shared, "unimarc/bnf-sru-bib-*")}
    pairs = {
        (heading, record.identifier)
        for record in records(shared, "intermarc/sru-bib-*")
        for heading in subject_headings(record)
        if record.identifier in theirs
    }
    for heading, identifier in pairs:
        ours = convert(heading, built_in("intermarc"), built_in("bnf")).heading
        assert without_indicators(ours) in map(
            without_indicators, subject_headings(theirs[identifier])
        )
    assert len(pairs) == 13
