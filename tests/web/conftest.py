import pytest

from tests.furnished import furnish


@pytest.fixture
def furnished(db):
    return furnish()
