"""Linking in bulk, and the queue of doubtful matches."""

from itertools import groupby

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from cataloguing.accounts.permissions import Permission
from cataloguing.batches.models import Batch
from cataloguing.batches.operations import start_batch
from cataloguing.batches.parameters import Parameters, Stage
from cataloguing.headings import Heading
from cataloguing.headings.text.filing_keys import BETWEEN_PARTS, match_key
from cataloguing.records import authority_operations
from cataloguing.records.models import Suggestion
from cataloguing.records.operations import Conflict
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.web.access import needs, signed_in
from cataloguing.web.parameters import number
from cataloguing.web.refusals import previous_page

PAGE = 40


def _headings(suggestion: Suggestion, sets: RuleSets) -> list[Heading]:
    record, words = suggestion.record, suggestion.words.partition(": ")[2]
    rules = record.rule_set(sets)
    whole = f"{BETWEEN_PARTS}{{}}{BETWEEN_PARTS}".format
    return [one for one in record.headings if whole(words) in whole(match_key(one, rules))][:3]


@require_safe
@needs(Permission.READ)
def review(request: HttpRequest) -> HttpResponse:
    waiting = Suggestion.objects.filter(refused=False, pk__gt=number(request.GET, "after"))
    found = list(waiting.select_related("record", "authority").order_by("pk")[: PAGE + 1])
    groups = [list(group) for _, group in groupby(found[:PAGE], lambda s: (s.record_id, s.words))]
    sets = RuleSets()
    page = {
        "doubts": [(group[0], _headings(group[0], sets), group) for group in groups],
        "next": found[PAGE - 1].pk if len(found) > PAGE else None,
    }
    return render(request, "authorities/review.html", page)


@require_POST
@needs(Permission.CATALOGUE)
def link_all(request: HttpRequest) -> HttpResponse:
    batch = start_batch(Batch.Kind.LINK, "", Parameters(stage=Stage.PREVIEW), by=signed_in(request))
    return redirect("batch", batch.pk)


@require_POST
@needs(Permission.CATALOGUE)
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    suggestion, by = get_object_or_404(Suggestion, pk=pk), signed_in(request)
    if "accept" not in request.POST:
        authority_operations.refuse_suggestion(suggestion, by=by)
        return redirect(previous_page(request) or "review")
    try:
        authority_operations.accept_suggestion(suggestion, by=by)
    except Conflict:
        messages.error(request, _("The record has changed meanwhile, so nothing was linked."))
    else:
        messages.success(request, _("Linked to %(label)s.") % {"label": suggestion.authority.label})
    return redirect(previous_page(request) or "review")
