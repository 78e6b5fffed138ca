"""MARCXML and MarcXchange."""

from cataloguing import moved

moved.forward(__name__)
