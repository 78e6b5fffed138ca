"""The product's own routes, and an empty signed-in view to measure them against."""

from django.http import HttpResponse
from django.urls import path

from cataloguing.accounts.permissions import Permission
from cataloguing.site import urls
from cataloguing.web.access import needs

urlpatterns = [path("empty", needs(Permission.READ)(lambda _: HttpResponse())), *urls.urlpatterns]
