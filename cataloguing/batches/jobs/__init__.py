"""The jobs, each in a module named as its command is. The import has two more beside it."""

from cataloguing import moved

moved.forward(__name__)
