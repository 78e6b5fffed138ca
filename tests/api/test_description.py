import json
import re

from cataloguing.web.api.urls import urlpatterns
from tests.api.described import documented_path, followed, openapi


def test_the_document_and_the_routes_agree(client):
    routes = [str(one.pattern) for one in urlpatterns if one.name != "api-unknown"]
    served = {
        documented_path(route): client.options("/api/v1/" + route.replace("<int:id>", "1"))["Allow"]
        for route in routes
    }
    assert served == {path: ", ".join(one).upper() for path, one in openapi()["paths"].items()}


def test_it_is_openapi_3_1_and_every_reference_leads_somewhere():
    references = re.findall(r'"\$ref": "([^"]+)"', json.dumps(openapi()))
    assert openapi()["openapi"] == "3.1.0"
    assert references and all(followed({"$ref": reference}) for reference in references)


def test_a_wrong_address_or_method_gets_json(client):
    unknown, wrong = client.post("/api/v1/nothing"), client.get("/api/v1/headings/repair")
    assert (unknown.status_code, wrong.status_code) == (404, 405)
    assert "openapi.json" in unknown.json()["message"]
    assert wrong.json() == {"message": "This address takes only POST."}
