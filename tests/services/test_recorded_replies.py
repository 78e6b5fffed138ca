import pytest

from cataloguing.authorities.services import ServiceTrouble


@pytest.fixture
def replay(shared, loopback):
    def each(pattern):
        paths = sorted((shared / "corpus").glob(pattern))
        assert paths
        for path in paths:
            loopback.answer(path.read_bytes())
            yield path.name.partition(".")[0]

    return each


@pytest.mark.parametrize(
    ("name", "family", "folder"),
    [("loc", "marc21", "id-loc-gov"), ("idref", "unimarc", "idref-xml")],
)
def test_every_recorded_authority_is_fetched(services, replay, name, family, folder):
    for number in replay(f"services/{folder}/*.xml"):
        assert services[name].fetch(number, family).identifier.replace(" ", "") == number


def test_recorded_idref_searches_give_authorities_only(services, replay):
    found = {
        name: services["idref"].search(name, "unimarc", "topic").hits
        for name in replay("services/idref-solr/*.json")
    }
    assert found.pop("empty") == []
    assert [hit.label for hit in found.pop("with-bibliographic-record")] == [
        "Barth, Karl (1886-1968 ; théologien)"
    ]
    assert {len(hits) for hits in found.values()} == {5}


def test_a_recorded_bnf_authority_is_found_and_fetched(services, replay):
    for _ in replay("services/bnf-sru/aut-*.xml"):
        (hit,) = services["bnf"].search("Victor Hugo", "intermarc", "person").hits
        assert hit[:2] == ("11907966", "Hugo, Victor (1802-1885)")
        assert services["bnf"].fetch(hit.identifier, "intermarc").subfield("100", "m") == "Victor"


def test_the_recorded_bnf_diagnostic_is_not_an_empty_result(services, replay):
    for _ in replay("services/bnf-sru/bib-no-records.xml"):
        with pytest.raises(ServiceTrouble, match="Combinaison de relations"):
            services["bnf"].search("Hugo", "unimarc", "person")
