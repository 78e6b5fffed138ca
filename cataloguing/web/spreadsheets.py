"""Answer a request with a table, as CSV or XLSX."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils.http import content_disposition_header
from django.utils.translation import get_language

from cataloguing.accounts.permissions import Permission, may
from cataloguing.batches.jobs.workbook import Report
from cataloguing.batches.models import Batch
from cataloguing.batches.operations import start_batch
from cataloguing.batches.parameters import WorkbookParameters
from cataloguing.headings import Refusal, Text
from cataloguing.storage.spreadsheets import ReportRow, csv_pieces, write_workbook
from cataloguing.web.access import signed_in

# A workbook cannot be sent until it is whole, so a longer one is left to a worker.
MOST_ROWS_AT_ONCE = 1000
TOO_LONG = Text("This list is too long for XLSX here. Download it as CSV, or narrow it.")


def report(
    name: str, extension: str, header: ReportRow, rows: Iterable[ReportRow]
) -> HttpResponseBase:
    if extension == "xlsx":
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_workbook(header, rows, file)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx")
    return StreamingHttpResponse(
        csv_pieces(header, rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.csv")},
    )


def download(
    request: HttpRequest, extension: str, table: Report, job: WorkbookParameters
) -> HttpResponseBase:
    """`job` tells a worker which table this is."""
    if extension not in ("csv", "xlsx"):
        raise Http404
    if extension == "csv" or table.size <= MOST_ROWS_AT_ONCE:
        return report(table.name, extension, table.header, table.rows)
    if not may(request.user, Permission.CATALOGUE):
        raise Refusal(TOO_LONG)
    kind, parameters = Batch.Kind.WORKBOOK, replace(job, language=get_language() or "en")
    under_way = Batch.objects.filter(kind=kind, state__in=Batch.UNFINISHED)
    batch = next(
        (one for one in under_way if one.parameters == parameters.stored() and one.under_way), None
    )
    batch = batch or start_batch(kind, f"{table.name}.xlsx", parameters, by=signed_in(request))
    return redirect("batch", batch.pk)
