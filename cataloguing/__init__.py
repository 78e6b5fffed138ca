"""Vedette: a web editor for subject headings."""
