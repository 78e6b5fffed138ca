import tracemalloc

import pytest

from cataloguing.headings import (
    Heading,
    Refusal,
    built_in,
    display,
    judge,
    parse,
    repair,
    validation,
    write,
)
from cataloguing.headings.rules.loader import derive

MARC21 = built_in("marc21")


@pytest.mark.parametrize(
    "body", ["$xA" * 501, "$a" + "a" * 20_001, ("$a" + "a" * 10_001) * 3], ids=range(3)
)
def test_a_heading_past_a_limit_is_not_parsed(body):
    with pytest.raises(Refusal, match="500 subfields"):
        parse(f"650 #0 {body}")


def test_a_stored_heading_past_the_limit_is_reported_and_kept():
    heading = Heading.of("650", " 0", [("a", "Wine"), *[("x", " History. ")] * 1000])
    assert [one.rule.id for one in judge(heading, MARC21)] == ["heading-too-large"]
    assert repair(heading, MARC21) == heading


@pytest.mark.parametrize("count", [40, 400])
def test_many_faults_are_repaired_with_a_few_judgements(monkeypatch, count):
    judged = []
    monkeypatch.setattr(validation, "judge", lambda *given: judged.append(1) or judge(*given))
    heading = Heading.of(
        "650", " 0", [("a", "Wine"), *[("x", " Rural  history. "), ("z", "")] * (count // 2)]
    )
    assert (
        write(repair(heading, MARC21)) == "650 #0 $aWine" + "$xRural history" * (count // 2) + "."
    )
    assert len(judged) < 10


def test_large_headings_leave_nothing_in_the_caches():
    def work(number):
        subfields = [("a", f"{number} " + "word " * 2000), *[("x", "A")] * (30 + number)]
        display(
            repair(Heading.of("650", " 7", [*subfields, ("2", f"{number}" * 900)]), MARC21), MARC21
        )

    work(0)
    tracemalloc.start()
    for number in range(1, 21):
        work(number)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 400_000


def faults(field, rules=MARC21):
    return [one.rule.id for one in validation.faults(judge(parse(field), rules))]


def test_a_hash_stored_for_a_blank_is_repaired():
    assert repair(Heading.of("650", "#0", [("a", "Wine.")]), MARC21).indicators == " 0"


def test_a_systems_own_subfield_is_kept_and_not_shown():
    assert faults("650 #0 $aWine.$B123") == []
    pinyin = parse("606 0# $a农业$Anong ye$2rameau")
    assert (faults(write(pinyin), built_in("unimarc")), display(pinyin, built_in("unimarc"))) == (
        [],
        "农业",
    )
    assert "undefined-subfield" in faults("650 #0 $aWine$XHistory.")


def test_source_codes_are_known_from_the_lists_or_from_the_rule_set():
    for code in (
        "sthus",
        "nimafc",
        "nzcoh",
        "proysen",
        "vgmsgg",
        "vgmsng",
        "rdaco",
        "rdact",
        "rdamt",
    ):
        assert faults(f"655 #7 $aText$2{code}") == []
    own = derive("own", {"extends": "marc21", "settings": {"local_thesauri": ["ourlib"]}}, {}.get)
    assert faults("650 #7 $aWine$2ourlib") == ["source-code"]
    assert faults("650 #7 $aWine$2ourlib", own) == []
