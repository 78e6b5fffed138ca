"""An authority's codes say where it may be used."""

import pytest

from cataloguing.records.models import HeldLink, Link, Suggestion
from tests.catalogue import (
    authority,
    authority_of,
    coded,
    flagged,
    load,
    marc,
    run,
)  # fmt: skip

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("derived_rows_agree_at_the_end")]


def unimarc_with_106(*subfields):
    return authority("LOCAL1", f"106 ## {''.join(subfields)}", "250 ## $aVigne", format="unimarc")


@pytest.mark.parametrize(
    ("known", "heading", "rules", "rule"),
    [
        (coded(authority("LOCAL1", "151 ## $aSiam"), "008", 15, "b"), "651 #0 $aSiam.", "lc", "authority-not-subject"),
        (coded(authority("LOCAL1", "150 ## $aVines"), "LDR", 5, "o"), "650 #0 $aVines.", "lc", "authority-usage"),
        (coded(authority("LOCAL1", "150 ## $aVines"), "008", 9, "b"), "650 #0 $aVines.", "lc", "authority-usage"),
        (unimarc_with_106("$a1"), "606 ## $aVigne$2rameau", "unimarc", "authority-not-subject"),
        (unimarc_with_106("$a1"), "606 ## $aVigne$2rameau", "koha-unimarc", None),
        (unimarc_with_106("$a100"), "606 ## $aVigne$2rameau", "bnf", None),
        (unimarc_with_106("$a0", "$b2"), "606 ## $aVigne$2rameau", "unimarc", "authority-usage"),
        (unimarc_with_106("$a0", "$b1"), "606 ## $aArt$xVigne$2rameau", "unimarc", "authority-usage"),
        (coded(authority("LOCAL1", "166 ## $aVigne", format="intermarc"), "LDR", 7, "1"), "606 ## $aVigne", "intermarc", "authority-usage"),
    ],
)  # fmt: skip
def test_an_authority_is_not_linked_in_bulk_against_its_usage_codes(
    desk, known, heading, rules, rule
):
    load(marc("b1", heading, format=known.format), rules=rules)
    load(known)
    run("link")
    assert (Link.objects.count(), Suggestion.objects.get().doubt) == (0, "usage")
    assert [one for one in flagged() if one.startswith("authority")] == [rule] * bool(rule)
    label = authority_of("LOCAL1").label
    assert authority_of("LOCAL1").usage.label.en in desk.get("/authorities/", {"q": label}).text


def test_a_subdivision_record_is_no_less_usable_for_not_being_a_subject():
    load(
        coded(authority("LOCAL1", "180 ## $xHistory"), "008", 14, "bbb"),
        marc("b1", "650 #0 $aArt$xHistory."),
    )
    run("link")
    assert (HeldLink.objects.count(), flagged()) == (1, [])
