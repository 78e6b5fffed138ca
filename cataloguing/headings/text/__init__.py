"""A heading as text: notations, display, punctuation, comparing and filing."""

from cataloguing import moved

moved.forward(__name__)
