"""Vedette: a web editor for subject headings."""

from cataloguing import moved

moved.install()
