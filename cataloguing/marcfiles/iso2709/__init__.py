"""ISO 2709, the binary exchange format."""

from cataloguing import moved

moved.forward(__name__)
