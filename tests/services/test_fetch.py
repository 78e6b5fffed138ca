import pytest

from cataloguing.authorities.services import ServiceTrouble
from cataloguing.marcfiles import Kind
from tests.services.loopback import BOURDIEU, COLETTE, IDREF_RECORD, LOC_RECORD, WOOLF, record


@pytest.mark.parametrize(
    ("name", "family", "identifier", "tag", "entry"),
    [
        ("bnf", "unimarc", COLETTE, "200", "Colette"),
        ("bnf", "intermarc", "ark:/12148/cb119298072", "100", "Colette"),
        ("idref", "unimarc", BOURDIEU, "200", "Bourdieu"),
        ("loc", "marc21", WOOLF, "100", "Woolf, Virginia,"),
    ],
)
def test_it_fetches_an_authority(services, name, family, identifier, tag, entry):
    found = services[name].fetch(identifier, family)
    assert (found.kind, found.format, found.subfield(tag, "a")) == (Kind.AUTHORITY, family, entry)


@pytest.mark.parametrize("identifier", ["", "../x", '11929807" or "1', "027715079", "n79/../x"])
def test_a_misshapen_identifier_is_never_sent(services, loopback, identifier):
    for service in services.values():
        with pytest.raises(ServiceTrouble, match="not one of its identifiers"):
            service.fetch(identifier, service.families[0])
    assert not loopback.requests


@pytest.mark.parametrize(("name", "number"), [("bnf", "11931476"), ("idref", "027182800")])
def test_an_unknown_record_is_named(services, name, number):
    with pytest.raises(ServiceTrouble, match=f"no record {number}"):
        services[name].fetch(number, "unimarc")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (record("00000nam a2200000 a 4500", f"001 {WOOLF}", "245 10$aOrlando"), "not an authority"),
        (IDREF_RECORD, "not an authority"),
        (LOC_RECORD.replace("79041870", "79041871"), "another record"),
        ('<!DOCTYPE record [<!ENTITY w "W">]>' + LOC_RECORD.replace("Woolf", "&w;"), "understood"),
    ],
)
def test_it_takes_only_the_authority_asked_for(services, loopback, body, cause):
    loopback.answer(body)
    with pytest.raises(ServiceTrouble, match=cause):
        services["loc"].fetch(WOOLF, "marc21")
