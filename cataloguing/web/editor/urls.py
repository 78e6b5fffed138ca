from django.urls import path

from cataloguing.web.editor import views

urlpatterns = [
    path("", views.workbench, name="workbench"),
    path("editor/check", views.check, name="editor-check"),
    path("editor/act", views.act, name="editor-act"),
]
