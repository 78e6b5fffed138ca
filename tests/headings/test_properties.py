from hypothesis import given, settings
from hypothesis import strategies as st

from cataloguing.headings import (
    Refusal,
    display,
    filing_key,
    judge,
    judge_record,
    parse,
    repair,
    supply,
    write,
)
from cataloguing.headings.text.folding import fold
from cataloguing.headings.text.notations import NOTATIONS
from cataloguing.headings.validation import errors
from tests.headings.strategies import codes, contexts, headings, rule_sets, typed_values, values


@settings(max_examples=600)
@given(headings(typed_values, least=1), st.sampled_from(list(NOTATIONS)))
def test_print_then_parse_is_the_identity(heading, notation):
    assert parse(write(heading, notation)) == heading


@settings(max_examples=800)
@given(headings(), rule_sets, contexts)
def test_repairing_twice_equals_repairing_once_and_brings_no_error(heading, rules, context):
    once = repair(heading, rules, context)
    assert repair(once, rules, context) == once
    before, after = ({f.rule.id for f in errors(judge(h, rules, context))} for h in (heading, once))
    assert after <= before


@settings(max_examples=600)
@given(headings(codes=codes | st.sampled_from(["", "R", "é"])), rule_sets, contexts)
def test_no_heading_crashes_the_checks_or_their_repairs(heading, rules, context):
    for finding in judge_record([heading, heading], rules, context)[1]:
        assert finding.message.fr
        if finding.repair:
            assert finding.repair(heading).tag.isdigit()
    assert isinstance(display(heading, rules) + filing_key(heading, rules), str)


@given(headings(), rule_sets)
def test_supplying_punctuation_changes_no_word(heading, rules):
    words = [
        [fold(value) for _, value in one.subfields] for one in (heading, supply(heading, rules))
    ]
    assert words[0] == words[1]


@settings(max_examples=400)
@given(st.sampled_from(["", "600", "600 1", "=600  10", "600 #1 $"]), values, values)
def test_any_line_is_a_heading_or_a_refusal(start, middle, end):
    try:
        assert len(parse(start + middle + end).indicators) == 2
    except Refusal as refusal:
        assert refusal.text.fr
