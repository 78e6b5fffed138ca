import json

import pytest
from django.test import Client
from django.urls import resolve

from cataloguing.accounts.models import Role
from cataloguing.accounts.tokens import issue_token
from tests.api.described import documented_path, faults, openapi


class Caller(Client):
    """Every reply is checked against what the OpenAPI document says of it."""

    def ask(self, method, path, body=None, **options):
        content = body if isinstance(body, bytes) else json.dumps(body)
        response = self.generic(method, f"/api/v1{path}", content, "application/json", **options)
        route = resolve(response.request["PATH_INFO"]).route.removeprefix("api/v1/")
        operation = openapi()["paths"][documented_path(route)][method.lower()]
        described = operation["responses"][str(response.status_code)]
        assert faults(response.json(), described) == []
        return response.status_code, response.json()


@pytest.fixture
def stranger(db):
    return Caller(enforce_csrf_checks=True)


@pytest.fixture
def with_token(people):
    def holding(role):
        secret = issue_token("Tests", by=people[Role(role)])
        return Caller(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    return holding


@pytest.fixture
def api(with_token):
    return with_token("cataloguer")
