"""Safe repairs in every script, and the characters that come from word processors."""

import pytest

from cataloguing.headings import built_in, judge, judge_record, parse, repair, write

# A heading, its findings (with * where the repair waits for its button), and the safe repairs' result.
CASES = [
    ("600 00 $aGuy,$d-environ 1300.", "", None),
    ("650 #0 $a-ism (The English suffix)", "", None),
    ("651 #0 $aPeru$y- 1548.", "", None),
    ("651 #0 $aPeru$y--1548.", "stored-dash*", None),
    ("651 #0 $aPeru$x- History.", "stored-dash*", None),
    ("651 #0 $aPeru$x—History.", "stored-dash", "651 #0 $aPeru$xHistory."),
    ("610 20 $aUniversity of Wisconsin--Madison.", "", None),
    ("610 20 $aYale University--History.", "uncoded-subdivision-of-body", None),
    ("600 10 $aحسين، طه،$d1889-1973.", "", None),
    ("600 10 $aحسين، طه$d1889-1973", "inner-punctuation final-punctuation", "600 10 $aحسين، طه،$d1889-1973."),
    ("650 #4 $aشعر،$xتاريخ.", "punctuation-before-subdivision", "650 #4 $aشعر$xتاريخ."),
    ("650 #4 $aاردو ادب۔", "", None),
    ("651 #4 $aمصر$yالقرن 5 م.$xتاريخ.", "", None),
    ("650 #4 $aวรรณกรรม\u200bไทย", "", None),
    ("650 #4 $aکتاب\u200cها.", "", None),
    ("650 #4 $aகவிதை", "", None),
    ("650 #4 $a中国文学。", "", None),
    ("650 #4 $aՊատմություն:", "", None),
    ("630 04 $aΤι είναι;", "", None),
    ("650 #4 $a\u200fשירה\u200f", "final-punctuation", "650 #4 $a\u200fשירה.\u200f"),
    ("650 #4 $a.שירה", "final-punctuation*", None),
    ("651 #4 $aМосковская обл.$xИстория.", "punctuation-before-subdivision*", None),
    ("651 #4 $aРоссия.$xИстория.", "punctuation-before-subdivision", "651 #4 $aРоссия$xИстория."),
    ("610 20 $aAcme Manuf.$xHistory.", "punctuation-before-subdivision*", None),
    ("650 #0 $aCats.$xBehavior.", "punctuation-before-subdivision", "650 #0 $aCats$xBehavior."),
    ("600 10 $aMorton, Joe, d.$d1941.", "inner-punctuation*", None),
    ("600 00 $aK.D. Lang.", "initials-spaced*", None),
    ('650 #0 $aRecords, 12"', "final-punctuation", '650 #0 $aRecords, 12".'),
    ("650 #7 $aLocal term$2local", "", None),
    ("650 #0 $aChildren’s ﬂags.", "typographic-character", "650 #0 $aChildren's flags."),
    ("650 #0 $aCats\u200e$xBe\u200bhavior.", "typographic-character", "650 #0 $aCats$xBehavior."),
    ("650 #0 $aAnglo\u2011Saxons.", "typographic-character", "650 #0 $aAnglo-Saxons."),
    ("600 00 $aGuy,$d–1300.", "typographic-character", "600 00 $aGuy,$d-1300."),
    ("650 #4 $a\ufedb\ufe98\ufe8e\ufe8f.", "typographic-character", "650 #4 $aكتاب."),
    ("630 00 $aJam‘ al-qurrā’.", "", None),
    ("650 #4 $aСім’я.", "", None),
    ("650 #0 $aWine$x،", "marks-alone", "650 #0 $aWine."),
    ("650 #0 $aWine.$0(OCoLC)fst01175804", "identifier-thesaurus*", None),
    ("650 #7 $aWine$2fast$0http://id.worldcat.org/fast/1175804", "", None),
    ("650 #7 $aWein$2rswk$0https://d-nb.info/gnd/4065133-2", "", None),
    ("600 10 $aMann, Thomas.$0(DE-588)118577166", "", None),
    ("650 #0 $aWine.$0(DLC sh85147003", "malformed-identifier", None),
    ("650 #0 $aWine.$1Q282", "not-a-uri", None),
]  # fmt: skip


@pytest.mark.parametrize(("field", "findings", "repaired"), CASES)
def test_only_what_is_sure_is_repaired(field, findings, repaired):
    rules, heading = built_in("lc"), parse(field)
    found = [one for one in judge(heading, rules) if one.severity != "info"]
    assert {f.rule.id + "*" * (f.has_repair and not f.safe) for f in found} == set(findings.split())
    assert write(repair(heading, rules)) == (repaired or write(heading))


@pytest.mark.parametrize(
    ("fields", "findings"),
    [
        (["600 10 $6880-01$aLu, Xun,$d1881-1936.", "880 14 $6600-01/{dollar}1$a魯迅,$d1881-1936."], ["", ""]),
        (["600 10 $6880-01$aLu, Xun,$d1881-1936.", "880 14 $6600-01$a魯迅$d1881-1936."], ["", "inner-punctuation"]),
        (["600 10 $6880-01$aLu, Xun,$d1881-1936.", "880 14 $6600-01$a魯迅,$d1881-"], ["", "pair-dates"]),
        (["600 10 $6880-01$aTaha,$d1889-1973.", "880 14 $6600-01$aطه،$d١٨٨٩-١٩٧٣."], ["", ""]),
        (["651 #0 $6880-01$aChina.", "880 #4 $6650-01$a中國"], ["pair-tags", ""]),
        (["651 #0 $6880-01$aChina.", "880 #4 $6651-02$a中國"], ["pair-broken", "pair-broken"]),
        (["651 #0 $6880$aChina.", "880 #4 $6651-00$a中國"], ["malformed-linkage", ""]),
    ],
)  # fmt: skip
def test_the_two_fields_of_a_pair_are_both_judged_and_compared(fields, findings):
    judged = judge_record([parse(field) for field in fields], built_in("lc"), complete=True)
    assert [" ".join(f.rule.id for f in one if f.severity != "info") for one in judged] == findings


def test_a_heading_on_its_own_is_not_asked_for_its_partner():
    assert judge_record([parse("651 #0 $6880-01$aChina.")], built_in("lc")) == [[]]


@pytest.mark.parametrize(
    "field",
    [
        "600 10 $aKipling, Rudyard,$d1865-1936.$tIf--",
        "630 00 $a--and justice for all.",
        "610 20 $aปตท.$xHistory.",
        "651 #0 $aTowcester, Northants.$xHistory.",
        "610 20 $aSiemens Aktienges.$xHistory.",
        "610 20 $a:wumpscut:$vDiscography.",
    ],
)
def test_a_mark_that_may_belong_to_the_words_is_never_removed_unasked(field):
    repaired = write(repair(parse(field), built_in("marc21")))
    assert repaired.startswith(field)
