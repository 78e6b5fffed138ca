"""One module for each kind of job, named as its command is."""

from cataloguing import moved

moved.forward(__name__)
