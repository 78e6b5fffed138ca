"""Choosing records, and going through them a page at a time whatever their number."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import QuerySet

from cataloguing.headings.text.folding import fold
from cataloguing.marcfiles import Kind
from cataloguing.records.models import RECORD_WORDS, Link, Occurrence, Record


@dataclass(frozen=True)
class Selection:
    """Holdings records go with the bibliographic ones, so that a file goes back whole."""

    authorities: bool = False
    format: str = ""
    words: str = ""
    import_number: int = 0
    entry: int = 0
    authority: int = 0
    edited: bool = False

    def _filtered(self) -> QuerySet[Record]:
        if self.authorities:
            records = Record.objects.filter(kind=Kind.AUTHORITY)
        else:
            records = Record.objects.exclude(kind=Kind.AUTHORITY)
        if self.format:
            records = records.filter(format=self.format)
        if self.import_number:
            records = records.filter(arrivals__batch=self.import_number)
        return records.filter(edited=True) if self.edited else records

    def _candidates(self, after: int, size: int) -> list[int]:
        if self.entry or self.authority:
            linked = Link.objects.filter(authority=self.authority)
            holding = Occurrence.objects.filter(entry=self.entry) if self.entry else linked
            later = holding.filter(record__gt=after).order_by("record")
            return list(later.values_list("record", flat=True).distinct()[:size])
        return RECORD_WORDS.search(fold(self.words).split(), after=after, limit=size)

    def pages(self, after: int = 0, size: int = 500) -> Iterator[QuerySet[Record]]:
        """Successive stretches of the selection, in import order. Some may be empty."""
        records = self._filtered().order_by("pk")
        while True:
            if self.entry or self.authority or self.words:
                ids = self._candidates(after, size)
                page = records.filter(pk__in=ids)
            else:
                ids = list(records.filter(pk__gt=after).values_list("pk", flat=True)[:size])
                page = records.filter(pk__gt=after, pk__lte=max(ids, default=0))
            if not ids:
                return
            yield page
            after = ids[-1]

    def page(self, after: int, size: int) -> list[Record]:
        found: list[Record] = []
        for page in self.pages(after, size):
            found += page
            if len(found) >= size:
                break
        return found[:size]

    def sorts(self) -> set[tuple[str, str]]:
        """The formats and serialisations among the records."""
        pages = self.pages() if self.entry or self.authority or self.words else [self._filtered()]
        columns = ("format", "serialisation")
        return {sort for page in pages for sort in page.order_by().values_list(*columns).distinct()}

    def count(self) -> int:
        if self.entry or self.authority or self.words:
            return sum(page.count() for page in self.pages())
        return self._filtered().count()
