import pytest
from django.core.cache import cache

from cataloguing.authorities.services import services_for
from tests.services.loopback import Loopback


@pytest.fixture
def loopback(settings):
    cache.clear()
    with Loopback() as running:
        settings.AUTHORITY_SERVICES = running.addresses
        yield running


@pytest.fixture
def services(loopback):
    return {s.name: s for family in ("unimarc", "marc21") for s in services_for(family)}
