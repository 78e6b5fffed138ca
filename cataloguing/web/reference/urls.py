from django.urls import path

from cataloguing.web.reference import views

urlpatterns = [
    path("", views.start, name="reference"),
    path("<slug:name>/<slug:tag>/", views.field, name="reference-field"),
]
