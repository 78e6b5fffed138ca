"""Limits on what is read and written. Those of our choosing are far above real use."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 16 * 1024 * MEGABYTE  # after unzipping
MAX_RECORD_BYTES = 4 * MEGABYTE
MAX_LINE_BYTES = 100_000  # in a text list
MAX_SHEET_BYTES = 32 * MEGABYTE  # a spreadsheet is held whole
MAX_WORKBOOK_BYTES = 128 * MEGABYTE  # after unzipping
MAX_SHEET_CELLS = 2_000_000
MAX_SUBFIELDS = 5_000  # in one field; ISO 2709 cannot hold more
MAX_XML_DEPTH = 32  # inside one record

# Catalogues shrink about tenfold; a file that swells this much holds no catalogue.
MAX_GZIP_RATIO = 500
GZIP_RATIO_APPLIES_FROM = 32 * MEGABYTE

# ISO 2709 has five digits for a record's length and four for a field's.
ISO2709_RECORD_BYTES = 99_999
ISO2709_FIELD_BYTES = 9_999

# How far the reader looks ahead for neighbours that settle a doubtful record.
NEIGHBOURHOOD_RECORDS = 200
NEIGHBOURHOOD_BYTES = 4 * MEGABYTE
