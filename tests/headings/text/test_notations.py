import pytest

from cataloguing.headings import Refusal, parse, write


@pytest.mark.parametrize(
    "pasted",
    [
        "=650  \\0$aVines$zItaly.",
        "650  0 Vines ǂz Italy.",
        "650 _0 ‡aVines‡zItaly.",
        "650  0 $$a Vines $$z Italy.",
        "650#0$aVines$zItaly.",
        "650\t\t0\t$a Vines\t$z Italy.",
        "650 #0 |a Vines |z Italy.",
        "650 _0 _aVines _zItaly.",
        "650 #0#aVines#zItaly.",
        "\ufeff 650 \\ 0 $a Vines\r\n   $z Italy.\n",
        "650 #0 $aVines ‡z Italy.",
    ],
)
def test_it_reads_each_notation(pasted):
    assert write(parse(pasted)) == "650 #0 $aVines$zItaly."


@pytest.mark.parametrize(
    ("pasted", "value"),
    [
        ("600 00 $aA$AP Rocky", "A$AP Rocky"),
        ("600 00 $aKe{dollar}ha", "Ke$ha"),
        ("600 00 ‡aKe$ha", "Ke$ha"),
        ("650 #0 $aPrices in US$ and £", "Prices in US$ and £"),
        ("650 #0 ǂa ǂKhomani", "ǂKhomani"),
        ("600 #| $aal-|Qarqūrī", "al-|Qarqūrī"),
        ("=600  10$aZola, {Eacute}mile, h{acute}eros", "Zola, Émile, héros"),
    ],
)
def test_a_delimiter_inside_a_word_stays_text(pasted, value):
    assert parse(pasted).subfields == (("a", value),)


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        ("Sand, George", "three-digit tag"),
        ("600 years of printing", "two indicators and a subfield"),
        ("600 10", "two indicators and a subfield"),
        ("600 10 $aSand\n650 #0 $aVines", "more than one field"),
    ],
)
def test_it_says_why_a_line_is_no_heading(pasted, cause):
    with pytest.raises(Refusal, match=cause):
        parse(pasted)
