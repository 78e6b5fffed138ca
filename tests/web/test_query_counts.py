"""A page asks the database no more often when it shows many rows than when it shows few."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.catalogue import authority, edit, load, marc, record, run
from tests.furnished import at

pytestmark = pytest.mark.django_db


def stock(numbers):
    """Each number brings an authority, a linked record, a doubtful one, faults and a revision."""

    def linked(n):
        return f"650 #0 $aWine {n}$0LOCAL{n}"

    load(*[authority(f"LOCAL{n}", f"150 ## $aWine {n}", f"450 ## $aVino {n}") for n in numbers])
    load(*[marc(f"a{n}", linked(n), linked(1), f"650 #0 $aVino {n}.") for n in numbers])
    load(*[marc(f"b{n}", f"600 10 $aSand {n}.", f"600 10 $aSand {n},$d1900-") for n in numbers])
    for n in numbers:
        edit("a1", *map(linked, range(1, n + 1)))
    run("link", preview=True)
    repair = run("repair", worklist={}, places=[], preview=True)
    return {
        **{name: at(name) for name in ("records", "index", "near-duplicates", "worklist")},
        **{name: at(name) for name in ("authorities", "review", "batches")},
        **{f"{name} searched": at(name, q="wine") for name in ("records", "index", "authorities")},
        **{name: at(name, record("a1").pk) for name in ("record", "record-history")},
        "authority": at("authority", record("LOCAL1").pk),
        "batch": at("batch", repair.pk),
    }


def measure(desk, address):
    with CaptureQueriesContext(connection) as queries:
        response = desk.get(address)
    assert response.status_code == 200, address
    return len(queries), len(response.content)


def test_no_page_asks_more_as_it_shows_more(desk):
    few = {name: measure(desk, address) for name, address in stock(range(1, 4)).items()}
    many = {name: measure(desk, address) for name, address in stock(range(4, 13)).items()}
    assert [name for name in few if many[name][1] < few[name][1] + 500] == [], "shows no more"
    more = {name: many[name][0] - few[name][0] for name in few}
    more["worklist"] -= 1  # a full page ends inside a group of findings, which is read by itself
    assert {name: count for name, count in more.items() if count > 0} == {}
