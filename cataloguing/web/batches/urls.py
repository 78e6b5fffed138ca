from django.urls import path

from cataloguing.web.batches import reports, starting

urlpatterns = [
    path("import/", starting.upload, name="import"),
    path("import/<number:pk>/", starting.confirm_import, name="import-confirm"),
    path("export/", starting.export, name="export"),
    path("worklist/repair", starting.repair, name="bulk-repair"),
    path("replace/heading/", starting.replace_heading, name="replace-heading"),
    path("replace/subdivision/", starting.replace_subdivision, name="replace-subdivision"),
    path("batches/", reports.batches, name="batches"),
    path("batches/review", starting.review_past, name="review-past"),
    path("batches/<number:pk>/", reports.batch_page, name="batch"),
    path("batches/<number:pk>/file", reports.exported_file, name="batch-file"),
    path("batches/<number:pk>/refused", reports.refused_records, name="batch-refused"),
    path(
        "batches/<number:pk>/report.<slug:extension>", reports.download_report, name="batch-report"
    ),
    path("batches/<number:pk>/do/<slug:verb>", reports.command, name="batch-command"),
]
