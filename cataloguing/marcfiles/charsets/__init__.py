"""Character sets: their names, their tables, and where a record declares one."""

from cataloguing import moved

moved.forward(__name__)
