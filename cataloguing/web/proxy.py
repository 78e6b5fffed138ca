"""Explain in the log why requests through a proxy are redirected for ever."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase

logger = logging.getLogger("cataloguing.web")
ONCE_IN_SECONDS = 600


class ProxyMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        redirected = (
            settings.BEHIND_TLS_PROXY and not request.is_secure() and request.path != "/health"
        )
        if redirected and cache.add("proxy-warning", True, ONCE_IN_SECONDS):
            logger.warning(
                "A request from %s was not marked as HTTPS, and is redirected. If that is your "
                "proxy, set VEDETTE_PROXY_ADDRESS to it (it is %s), and have it send "
                "X-Forwarded-Proto.",
                request.META.get("REMOTE_ADDR"),
                settings.PROXY_ADDRESS,
            )
        return self.get_response(request)
