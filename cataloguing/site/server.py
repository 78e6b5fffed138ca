"""The web server. Waitress stores a whole body before Django sees it, so it needs the limit too."""

from copy import copy
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.auth.models import AnonymousUser
from django.core.wsgi import get_wsgi_application
from django.db import DatabaseError, connection
from django.http import HttpRequest, parse_cookie
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer

from cataloguing.accounts.models import User
from cataloguing.web.request_size import MARGIN, largest_body


class LimitedParser(HTTPRequestParser):  # type: ignore[misc]
    adj: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.chunked or self.content_length > settings.MAX_REQUEST_BYTES:
            self.adj = copy(self.adj)
            # A body a little over the limit goes on to Django, which says why it is refused.
            self.adj.max_request_body_size = largest_body(self.path, self._user) + MARGIN

    def _user(self) -> User | AnonymousUser:
        key = parse_cookie(self.headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME)
        request = HttpRequest()
        request.session = import_module(settings.SESSION_ENGINE).SessionStore(key)
        try:
            return get_user(request)
        except DatabaseError:
            return AnonymousUser()
        finally:
            connection.close()


class LimitedChannel(HTTPChannel):  # type: ignore[misc]
    parser_class = LimitedParser


def web_server(host: str, port: int, threads: int) -> Any:
    options: dict[str, Any] = {
        "ident": "Vedette",
        "connection_limit": 500,
        "asyncore_use_poll": True,
    }
    if settings.BEHIND_TLS_PROXY:
        options["trusted_proxy"] = settings.PROXY_ADDRESS
        options["trusted_proxy_headers"] = "x-forwarded-for x-forwarded-proto"
    sockets: dict[int, Any] = {}
    server = create_server(
        get_wsgi_application(), sockets, host=host, port=port, threads=threads, **options
    )
    for listener in sockets.values():  # a name such as localhost may have several addresses
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = LimitedChannel
    return server
