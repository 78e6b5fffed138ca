"""A program written against a release keeps working."""

import importlib
import inspect
import json
from pathlib import Path

import pytest
from django.utils.module_loading import import_string

from cataloguing import moved
from cataloguing.authorities.models import Authority
from cataloguing.batches import runner
from tests.durability import surface
from tests.furnished import furnish

RELEASES = sorted(Path(__file__).with_name("surfaces").glob("*.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def takes_the_same_calls(old, new):
    """New arguments come last or by keyword, and have defaults."""
    positional = [one for one in old if one[0] != "*"]
    in_order = [one.strip("=") for one in new[: len(positional)]] == [
        one.strip("=") for one in positional
    ]
    now = {one.strip("*="): one.endswith("=") for one in new}
    kept = all(one.strip("*=") in now and now[one.strip("*=")] >= one.endswith("=") for one in old)
    added = now.keys() - {one.strip("*=") for one in old}
    return in_order and kept and all(now[name] for name in added)


def broken(owner, members, path):
    for name, described in members.items():
        if not hasattr(owner, name):
            yield f"{path}.{name} is gone"
        elif isinstance(described, dict):
            yield from broken(getattr(owner, name), described, f"{path}.{name}")
        elif described is not None:
            now = surface.arguments(inspect.unwrap(getattr(owner, name)))
            if not takes_the_same_calls(described, now):
                yield f"{path}.{name} took {described}, and takes {now}"


@each_release
def test_every_name_imports_and_takes_its_arguments(release):
    names = json.loads(release.read_text())["names"]
    assert [
        fault
        for path in names
        for fault in broken(importlib.import_module(path), names[path], path)
    ] == []


@each_release
@pytest.mark.django_db
def test_every_flag_route_key_setting_and_rule_is_still_there(release, monkeypatch):
    monkeypatch.setattr("cataloguing.site.management.base.set_up", lambda: None)
    now = surface.words()
    for sort, released in json.loads(release.read_text())["words"].items():
        assert set(released) - set(now[sort]) == set(), sort


def test_an_old_path_gives_the_same_objects():
    for old, new in moved.MOVED.items():
        before, now = (importlib.import_module(f"cataloguing.{path}") for path in (old, new))
        own = [
            name
            for name, value in vars(now).items()
            if getattr(value, "__module__", "") == now.__name__
        ]
        assert all(getattr(before, name) is getattr(now, name) for name in own if name[0] != "_"), (
            old
        )


def test_a_task_that_a_release_queued_still_runs():
    assert import_string("cataloguing.batches.jobs.batch_task") is runner.batch_task


def test_a_message_is_still_a_named_pair_and_old_modules_import_whole():
    names = {}
    exec("from cataloguing.headings.text import *", names)
    text = names["Text"]("a {x}", "b {x}")._replace(fr="")
    assert (text.fill(x=1), text._asdict()) == (("a 1", ""), {"en": "a {x}", "fr": ""})


@pytest.mark.django_db
def test_an_authority_is_still_found_by_id():
    furnish()
    last = Authority.objects.order_by("-id").first()
    assert Authority.objects.get(id=last.id).pk == max(one.pk for one in Authority.objects.all())
