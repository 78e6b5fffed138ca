from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from cataloguing.batches.models import Batch


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """For a load balancer: 200 while the database answers. `stalled_jobs` is for a monitor."""
    try:
        unfinished = Batch.objects.filter(state__in=Batch.UNFINISHED)
        stalled = sum(batch.resumable for batch in unfinished)
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok", "stalled_jobs": stalled})
