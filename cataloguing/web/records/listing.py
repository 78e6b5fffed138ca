"""Finding a record, and making a new one."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from cataloguing.accounts.permissions import Permission
from cataloguing.marcfiles import Format
from cataloguing.records.models import IndexEntry, Record, StoredFinding
from cataloguing.records.operations import create_record
from cataloguing.records.search import Selection
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.web.access import needs, signed_in
from cataloguing.web.forms import named_choices
from cataloguing.web.parameters import number, word
from cataloguing.web.records.forms import NewRecordForm

PAGE = 30


def record_lines(records: Sequence[Record], sets: RuleSets) -> list[dict[str, Any]]:
    """Each record with its first headings and the count of its open findings."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    found = StoredFinding.objects.filter(record__in=[record.pk for record in records])
    for record, severity, dismissed in found.values_list(
        "record", "group__severity", "group__dismissed"
    ):
        counts[record][severity] += not dismissed
    return [
        {
            "record": record,
            "rules": record.rule_set(sets),
            "headings": record.headings[:3],
            "more": max(0, len(record.headings) - 3),
            "errors": counts[record.pk]["error"],
            "warnings": counts[record.pk]["warning"],
        }
        for record in records
    ]


@require_safe
@needs(Permission.READ)
def records(request: HttpRequest) -> HttpResponse:
    given, sets = request.GET, RuleSets()
    selection = Selection(
        format=word(given, "format"),
        words=word(given, "q"),
        import_number=number(given, "import"),
        entry=number(given, "entry"),
        edited=bool(word(given, "edited")),
    )
    found = selection.page(number(given, "after"), PAGE + 1)
    entry = IndexEntry.objects.filter(pk=selection.entry).first() if selection.entry else None
    page = {
        "selection": selection,
        "filtered": selection != Selection(),
        "entry": entry,
        "entry_rules": sets.for_format(entry.format) if entry else None,
        "formats": named_choices(Format),
        "lines": record_lines(found[:PAGE], sets),
        "next": found[PAGE - 1].pk if len(found) > PAGE else None,
    }
    return render(request, "records/list.html", page)


@require_http_methods(["GET", "POST"])
@needs(Permission.CATALOGUE)
def new_record(request: HttpRequest) -> HttpResponse:
    form = NewRecordForm(request.POST or None, initial={"rules": request.COOKIES.get("rules")})
    if form.is_valid():
        values: dict[str, Any] = form.cleaned_data | {
            "rules": RuleSets().named(form.cleaned_data["rules"])
        }
        return redirect("record", create_record(**values, by=signed_in(request)).pk)
    return render(request, "records/new.html", {"form": form})
