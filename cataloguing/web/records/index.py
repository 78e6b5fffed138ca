"""The heading index."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from cataloguing.accounts.permissions import Permission
from cataloguing.records import heading_index
from cataloguing.records.models import IndexEntry
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.web.access import needs
from cataloguing.web.parameters import number, word

PAGE = 50


def _lines(entries: Sequence[IndexEntry]) -> list[dict[str, Any]]:
    sets, twins = RuleSets(), heading_index.near_duplicates(entries)
    return [
        {"entry": entry, "rules": sets.for_format(entry.format), "twins": twins[entry.pk][:5]}
        for entry in entries
    ]


@require_safe
@needs(Permission.READ)
def index(request: HttpRequest) -> HttpResponse:
    words, start = word(request.GET, "q"), word(request.GET, "from")
    after, before = number(request.GET, "after"), number(request.GET, "before")
    beside = IndexEntry.objects.filter(pk=after or before).first() if after or before else None
    matches, skipped = heading_index.entries_with(words), number(request.GET, "skip")
    if words:
        entries = matches[skipped : skipped + PAGE]
    elif beside:
        entries = heading_index.entries_beside(beside, PAGE, forwards=bool(after))
    else:
        entries = heading_index.entries_from(start, PAGE)
    browsed = entries if not words else []
    page = {
        "words": words,
        "start": start,
        "lines": _lines(entries),
        "cut_short": len(matches) == heading_index.MOST_MATCHES,
        "skip": skipped + PAGE if len(matches) > skipped + PAGE else None,
        "previous": browsed
        and heading_index.entries_beside(entries[0], 1, forwards=False)
        and entries[0].pk,
        "next": browsed
        and heading_index.entries_beside(entries[-1], 1, forwards=True)
        and entries[-1].pk,
    }
    return render(request, "records/index.html", page)


@require_safe
@needs(Permission.READ)
def near_duplicates(request: HttpRequest) -> HttpResponse:
    entries, last = heading_index.entries_with_namesakes(
        request.GET.get("after", "").replace("\0", ""), 100
    )
    lines = _lines(list(entries[: heading_index.MOST_NAMESAKES]))
    # Each pair is listed once, under its barer form, which is the one likely to be wrong.
    for line in lines:
        line["twins"] = [twin for twin in line["twins"] if twin.key > line["entry"].key]
    page = {"lines": [line for line in lines if line["twins"]], "next": last}
    return render(request, "records/near_duplicates.html", page)
