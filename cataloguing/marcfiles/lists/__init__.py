"""Files that hold headings and no records: text lists and spreadsheets."""
