from django.urls import include, path

from cataloguing.web import health

urlpatterns = [
    path("", include("cataloguing.web.editor.urls")),
    path("", include("cataloguing.web.accounts.urls")),
    path("", include("cataloguing.web.records.urls")),
    path("", include("cataloguing.web.batches.urls")),
    path("authorities/", include("cataloguing.web.authorities.urls")),
    path("rules/", include("cataloguing.web.rulesets.urls")),
    path("training/", include("cataloguing.web.training.urls")),
    path("reference/", include("cataloguing.web.reference.urls")),
    path("api/v1/", include("cataloguing.web.api.urls")),
    path("health", health.health, name="health"),
]
