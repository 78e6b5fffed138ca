"""MARC-in-JSON."""

from cataloguing import moved

moved.forward(__name__)
