import pytest

from cataloguing.storage import tables
from tests.durability.inspecting import WORD_TABLES
from tests.durability.library import Library


@pytest.fixture
def committing(transactional_db):
    """The database with real commits. Django empties only the tables of models afterwards."""
    yield
    tables.empty(WORD_TABLES)


@pytest.fixture
def library(committing, tmp_path):
    with Library(tmp_path / "data") as made:
        yield made
