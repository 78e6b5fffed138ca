from django.urls import path

from cataloguing.web.records import editing, index, listing, worklist

urlpatterns = [
    path("records/", listing.records, name="records"),
    path("records/new/", listing.new_record, name="record-new"),
    path("records/<int:pk>/", editing.record_page, name="record"),
    path("records/<int:pk>/save", editing.save, name="record-save"),
    path("records/<int:pk>/rules", editing.set_rules, name="record-rules"),
    path("records/<int:pk>/history/", editing.record_history, name="record-history"),
    path("records/<int:pk>/history/<int:revision>/restore", editing.restore, name="record-restore"),
    path("records/<int:pk>/delete", editing.delete, name="record-delete"),
    path("records/<int:pk>/choose", worklist.choose, name="finding-choose"),
    path("records/<int:pk>/dismiss", worklist.dismiss, name="finding-dismiss"),
    path("dismissals/<int:pk>/reopen", worklist.reopen, name="finding-reopen"),
    path("worklist/", worklist.worklist, name="worklist"),
    path("worklist/next", worklist.next_faulty, name="worklist-next"),
    path("worklist/report.<slug:extension>", worklist.download, name="worklist-download"),
    path("index/", index.index, name="index"),
    path("index/near-duplicates/", index.near_duplicates, name="near-duplicates"),
]
