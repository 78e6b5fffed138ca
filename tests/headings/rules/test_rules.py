import pytest

from cataloguing.headings import Context, built_in, judge, judge_record, parse, repair, write
from cataloguing.headings.heading import Heading
from cataloguing.training.examples import examples


def found(name, field, **context):
    findings = judge(parse(field), built_in(name), Context(**context))
    return {f"{f.severity[0]}:{f.rule.id}" for f in findings if f.severity != "info"}


# Rule set, heading, its findings (e: error, w: warning), and the result of the safe repairs.
FAULTS = [
    ("marc21", "600 10 $aWoolf, Virginia$d1882-1941", "w:inner-punctuation w:final-punctuation", "600 10 $aWoolf, Virginia,$d1882-1941."),
    ("marc21", "600 10 $aWoolf, Virginia.$d1882-1941,", "w:inner-punctuation w:final-punctuation", "600 10 $aWoolf, Virginia,$d1882-1941."),
    ("marc21", "600 10 $aEliot, T. S.$d1888-1965.", "w:inner-punctuation", "600 10 $aEliot, T. S.,$d1888-1965."),
    ("marc21", "600 10 $aFénelon, François de Salignac de La Mothe-$d1651-1715.", "w:inner-punctuation", "600 10 $aFénelon, François de Salignac de La Mothe-,$d1651-1715."),
    ("marc21", "600 10 $aWoolf, Virginia.$vDiaries.", "w:punctuation-before-subdivision", "600 10 $aWoolf, Virginia$vDiaries."),
    ("marc21", "600 00 $aLouis$bXV.$xArt patronage.", "w:punctuation-before-subdivision", "600 00 $aLouis$bXV$xArt patronage."),
    ("marc21", "600 00 $aLouis,$bXV.", "w:stray-punctuation", "600 00 $aLouis$bXV."),
    ("marc21", "600 10 $aAtwood, Margaret,$d1939-,$edepicted.", "w:stray-punctuation", "600 10 $aAtwood, Margaret,$d1939-$edepicted."),
    ("marc21", "600 10 $aAtwood, Margaret,$d1939-.", "w:final-punctuation", "600 10 $aAtwood, Margaret,$d1939-"),
    ("marc21", '600 10 $aCody, William,$c"Buffalo Bill"$tMemoirs.', "w:inner-punctuation", '600 10 $aCody, William,$c"Buffalo Bill."$tMemoirs.'),
    ("marc21", "600 10 $aEliot, T.S.$qThomas Stearns,$d1888-1965.", "w:initials-spaced w:brackets", "600 10 $aEliot, T. S.$q(Thomas Stearns),$d1888-1965."),
    ("marc21", "600 10 $aDarwin, Charles,$cM. A., Ph.D.", "w:initials-closed", "600 10 $aDarwin, Charles,$cM.A., Ph. D."),
    ("marc21", "600 10 $aMore, Thomas,$cSir,$cSaint.", "w:adjacent-titles", "600 10 $aMore, Thomas,$cSir, Saint."),
    ("marc21", "600 10 $aGoltz, von der.", "w:lone-prefix", "600 10 $aGoltz,$cvon der."),
    ("marc21", "600 10 $aWoolf, Virginia, 1882-1941.", "w:dates-in-name", "600 10 $aWoolf, Virginia,$d1882-1941."),
    ("marc21", "600 10 $aWoolf, Virginia --$x -- Diaries.", "w:stored-dash", "600 10 $aWoolf, Virginia$xDiaries."),
    ("marc21", "600 20 $aVaughan Williams, Ralph.", "w:obsolete-indicator", "600 10 $aVaughan Williams, Ralph."),
    ("marc21", "600 17 $aWoolf, Virginia.$2LCSH.", "w:source-code", "600 17 $aWoolf, Virginia.$2lcsh"),
    ("marc21", "600 10 $aWoolf, Virginia$z20th century$yEngland.", "w:period-as-place w:place-as-period", "600 10 $aWoolf, Virginia$y20th century$zEngland."),
    ("marc21", "600 10 $aWoolf, Virginia.$tThe waves.", "w:initial-article", None),
    ("marc21", "600 00 $aWoolf, Virginia.", "w:inverted-forename", None),
    ("marc21", "600 10 $aWoolf, Virginia,$d1941-1882.", "w:dates-order", None),
    ("marc21", "600 00 $aPlato,$d347-428 B.C.", "w:dates-order", None),
    ("marc21", "600 10 $aWoolf, Virginia.$f1931.", "w:needs-title", None),
    ("marc21", "600 10 $aWoolf, Virginia--Diaries.", "w:uncoded-subdivision", None),
    ("marc21", "600 10 $aPius$bIX.", "e:numeration-needs-forename", None),
    ("marc21", "600 17 $aWoolf, Virginia.", "e:source-needed", None),
    ("marc21", "600 16 $aWoolf, Virginia.$2rvm", "e:source-unexpected", None),
    ("marc21", "600 48 $aWoolf, Virginia.", "e:invalid-indicator", None),
    ("marc21", "600 10 $d1882-1941.", "e:required-subfield", None),
    ("marc21", "600 10 $aWoolf, Virginia.$0(IdRef)027715079", "w:identifier-check", None),
    ("marc21", "245 10 $aThe waves.", "e:not-a-subject-field", None),
    ("marc21", "611 20 $aOlympic Games$n23rd$d1984$cLos Angeles", "w:brackets w:final-punctuation", "611 20 $aOlympic Games$n(23rd :$d1984 :$cLos Angeles)"),
    ("marc21", "651 #0 $aFrance.$bArmy.", "w:forbidden-subfield", None),
    ("marc21-community", "700 1# $aPiaf, Édith.$tChansons.$4sng", "w:relator-after-title", "700 1# $aPiaf, Édith.$4sng$tChansons."),
    ("marc21-community", "100 1# $aPiaf, Édith.$tChansons.", "e:undefined-subfield", None),
    ("marc21-community", "700 1# $aPiaf, Édith.$4singer", "w:relator-code", None),
    ("unimarc", "600 #0 $aZola$bÉmile$2rameau", "e:forename-needs-surname", "600 #1 $aZola$bÉmile$2rameau"),
    ("unimarc", "600 #0 $aPie$bJean$dIX$2rameau", "e:forename-needs-surname", None),
    ("unimarc", "600 #| $aZola$bÉmile$2rameau", "w:fill-indicator", "600 #1 $aZola$bÉmile$2rameau"),
    ("unimarc", "600 #1 $aZola$bÉmile$d1840-1902$2rameau", "e:numeration-needs-forename w:dates-as-numeration", "600 #1 $aZola$bÉmile$f1840-1902$2rameau"),
    ("unimarc", "600 #1 $aZola$bÉmile$f1840-1902$tNana$2rameau", "e:title-in-name-field", "604 ## $aZola, Émile (1840-1902)$tNana$2rameau"),
    ("unimarc", "600 #1 $31$32$aZola$bÉmile$2rameau", "e:surplus-link", None),
    ("unimarc", "600 #1 $31$32$aZola$bÉmile$xAmis$2rameau", "w:link-placement", None),
    ("unimarc", "600 #1 $aZola$bÉmile$gÉdouard$2rameau", "w:fuller-form-needs-initials", None),
    ("unimarc", "600 #1 $aZola$bÉmile$2rameau$5FR-751041001 RES 1", "w:institution-code", None),
    ("unimarc", "602 ## $aZola (famille)", "w:source-recommended", None),
    ("unimarc", "604 ## $1700#1$aZola$bÉmile$2rameau", "w:embedded-field", None),
    ("intermarc", "600 ## $aZola$mÉmile", "e:link-missing", None),
    ("intermarc", "606 ## $aVigne$kx", "w:link-missing w:undefined-subfield", None),
    ("intermarc", "600 ## $311907966$aHugo$311936223$xDessin$mVictor", "e:name-in-subdivision", None),
    ("intermarc", "600 ## $311907966$aHugo$z1850$z1860", "w:head-period-repeated", None),
    ("intermarc", "600 ## $311907966$aHugo$d1802$d1885", "w:once-in-authority", None),
    ("intermarc", "600 ## $311907966$aHugo,$mVictor$d(1802-1885)", "w:typed-punctuation", "600 ## $311907966$aHugo$mVictor$d1802-1885"),
]  # fmt: skip

RIGHT = [
    ("marc21", "600 10 $aKing, Martin Luther,$cJr.$vSermons."),
    ("marc21", "600 10 $aRogers, J.-P.$xTravel."),
    ("marc21", "600 10 $aMartin, E\u0301.$xTravel."),
    ("marc21", "600 00 $aHomer$xCriticism, interpretation, etc.$vCongresses."),
    ("marc21", "600 10 $aSienkiewicz, Henryk,$d1846-1916.$tQuo vadis?"),
    ("marc21", "600 10 $aAtwood, Margaret,$d1939-$tSurfacing."),
    ("marc21", "600 00 $aAugustus,$cEmperor of Rome,$d63 B.C.-14 A.D."),
    ("marc21", "600 30 $aWindsor (Royal house :$d1917- :$cGreat Britain)"),
    ("marc21", "600 17 $aMann, Thomas$d1875-1955$tBuddenbrooks$2gnd"),
    ("marc21", "600 17 $aTwain, Mark,$d1835-1910.$2fast/NIC/NAC"),
    ("marc21", "600 10 $aWoolf, Virginia.$4http://id.loc.gov/vocabulary/relators/dpc$9 7"),
    ("marc21", "650 #0 $aWorld War, 1939-45$zǂKhomani lands."),
    ("unimarc", "600 #0 $aPierre$f1520?-159.$xCulte$2rameau"),
    ("unimarc", "600 #1 $aZola$bÉmile$3111$xAmis$3222$2rameau"),
    ("unimarc", "604 ## $1700#1$aZola$bÉmile$150010$aNana$xCritique$2rameau"),
    ("intermarc", "600 ## $3LOCAL12$aHugo$z1850$311975999$z19e siècle"),
]


@pytest.mark.parametrize(("name", "field", "findings", "repaired"), FAULTS)
def test_it_finds_the_fault_and_repairs_only_what_is_sure(name, field, findings, repaired):
    assert found(name, field) == set(findings.split())
    assert write(repair(parse(field), built_in(name))) == (repaired or write(parse(field)))


@pytest.mark.parametrize(("name", "field"), RIGHT)
def test_it_raises_no_false_alarm(name, field):
    assert found(name, field) == set()


def test_every_example_of_the_formats_is_free_of_errors():
    for name, headings in examples().items():
        for heading in headings:
            assert found(name, write(heading)) <= {"w:source-recommended"}, write(heading)


@pytest.mark.parametrize("document_type", built_in("intermarc").document_types)
def test_the_intermarc_table_holds_for_each_document_type(document_type):
    def is_refused(indicator, extra):
        field = f"600 {indicator}# $311907966$aHugo{extra}"
        return any(f[0] == "e" for f in found("intermarc", field, document_type=document_type))

    assert is_refused("1", "") == (document_type not in ("IF", "CP", "MSM", "OBJ"))
    assert is_refused("#", "$nf. 1") == (document_type != "MSM")
    assert is_refused("#", "$7Buste") == (document_type == "OBJ")
    assert is_refused("#", "$311931476$yFrance") == (document_type == "OBJ")
    assert not is_refused("#", "$yFrance")


def test_a_serial_history_takes_no_600():
    assert found("intermarc", "600 ## $311907966$aHugo", record_type="HIS") == {"e:record-type"}


@pytest.mark.parametrize(
    ("name", "field", "rule"),
    [
        ("intermarc", "600 1# $311907966$aHugo", "unknown-document-type"),
        ("marc21", "600 14 $aWoolf, Virginia.", "unspecified-source"),
        ("marc21", "600 10 $aWoolf, Virginia$vDiaries$xHistory.", "form-not-last"),
        ("marc21", "690 ## $aAnything$k  goes", "undefined-field"),
    ],
)
def test_what_is_only_worth_knowing_is_an_info(name, field, rule):
    assert [(f.rule.id, f.severity) for f in judge(parse(field), built_in(name))] == [
        (rule, "info")
    ]


def test_a_record_that_omits_punctuation_is_not_asked_for_it():
    assert found("marc21", "600 10 $aHugo, Victor$d1802-1885", omits_punctuation=True) == set()


def test_spaces_in_a_record_are_data_and_get_a_finding():
    heading = Heading.of("600", "10", [("a", " Woolf,  Virginia. "), ("0", "(DLC)n  79041870")])
    assert (
        write(repair(heading, built_in("marc21"))) == "600 10 $aWoolf, Virginia.$0(DLC)n  79041870"
    )


def test_a_repair_leaves_coded_data_of_an_undefined_subfield_alone():
    heading = Heading.of("606", "  ", [("8", "fre   "), ("a", "Chien"), ("2", "rameau")])
    assert repair(heading, built_in("unimarc")) == heading


def test_a_repair_keeps_decomposed_letters_decomposed():
    heading = Heading.of("600", "10", [("a", "Zola, E\u0301mile"), ("d", "1840-1902")])
    assert repair(heading, built_in("marc21")).first("a") == "Zola, E\u0301mile,"


def test_a_record_has_each_heading_once_and_one_100():
    fields = ["100 1# $aPiaf, Édith.", "100 1# $aBrel, Jacques.", "600 10 $aBrel, Jacques."]
    fields += ["600 16 $aBrel, Jacques.", "600 10 $aBREL, Jacques."]
    judged = judge_record([parse(field) for field in fields], built_in("marc21-community"))
    assert [[f.rule.id for f in one] for one in judged] == [
        [],
        ["repeated-field"],
        [],
        [],
        ["duplicate-heading"],
    ]


def test_no_message_is_left_with_a_placeholder():
    for name, field, _, _ in FAULTS:
        for finding in judge(parse(field), built_in(name)):
            assert "{" not in finding.message.en + finding.message.fr
            assert finding.rule.reason.en != finding.rule.reason.fr
