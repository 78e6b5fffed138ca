import re

import pytest
from django.test import Client

from cataloguing.accounts import operations
from cataloguing.accounts.models import AuditEntry, Role, Token


def status_with(secret):
    return (
        Client().get("/api/v1/records", headers={"Authorization": f"Bearer {secret}"}).status_code
    )


@pytest.fixture
def secret(desk):
    page = desk.post("/account/tokens", {"label": "Koha"})
    assert "no-store" in page["Cache-Control"]
    return re.search(r"<code>(vedette_\S+)</code>", page.text)[1]


def test_it_is_shown_once_and_stored_only_as_a_digest(desk, secret):
    later = desk.get("/account/").text
    assert status_with(secret) == 200
    assert "Koha" in later and secret not in later
    assert secret not in str([*Token.objects.values(), *AuditEntry.objects.values()])


def test_it_needs_a_label(desk):
    assert "Say what the token is for." in desk.post("/account/tokens", follow=True).text
    assert not Token.objects.exists()


def test_only_its_owner_revokes_it(desk, as_role, secret):
    address = f"/account/tokens/{Token.objects.get().pk}/revoke"
    assert (as_role("trainer").post(address).status_code, status_with(secret)) == (404, 200)
    desk.post(address)
    assert status_with(secret) == 401


def test_it_follows_the_account(cataloguer, secret):
    operations.set_role(cataloguer, Role.TRAINEE, by=None)
    assert status_with(secret) == 403
    operations.set_active(cataloguer, False, by=None)
    assert status_with(secret) == 401


def test_a_password_reset_revokes_it(cataloguer, administrator, secret):
    operations.reset_password(cataloguer, by=administrator)
    assert status_with(secret) == 401


@pytest.mark.parametrize("wrong", ["", "é", "vedette_unknown"])
def test_a_wrong_one_is_refused(secret, wrong):
    assert status_with(wrong) == 401
