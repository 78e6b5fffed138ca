"""How many checks one address may ask for without signing in."""

import ipaddress
import time

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext as _

from cataloguing.web.parameters import body_size

MINUTE = 60
# A keystroke sends less than the first; each further piece of the second counts as one more check.
USUAL_BYTES, BYTES_PER_CHECK = 4000, 500


def refusal_for(request: HttpRequest) -> JsonResponse | None:
    """Count the request, and give the answer to send if its address has had its share."""
    limit, now = settings.CHECKS_PER_MINUTE, int(time.time())
    if not limit:
        return None
    size = body_size(request) + len(request.META.get("QUERY_STRING", ""))
    key = f"checks:{_network(request.META.get('REMOTE_ADDR', ''))}:{now // MINUTE}"
    cache.add(key, 0, 2 * MINUTE)
    try:
        used = cache.incr(key, 1 + max(size - USUAL_BYTES, 0) // BYTES_PER_CHECK)
    except ValueError:  # the cache is small, and has just dropped it
        return None
    if used <= limit:
        return None
    message = _("Too many checks have come from this address. Wait a minute, or sign in.")
    wait = {"Retry-After": str(MINUTE - now % MINUTE)}
    return JsonResponse({"message": message}, status=429, headers=wait)


def _network(address: str) -> str:
    """One subscriber has a whole /64 of IPv6."""
    try:
        found = ipaddress.ip_address(address)
    except ValueError:
        return "unknown"
    if isinstance(found, ipaddress.IPv6Address) and not found.ipv4_mapped:
        return str(ipaddress.ip_network((found, 64), strict=False))
    return str(found)
