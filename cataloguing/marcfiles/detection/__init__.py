"""Telling a file's kind, a record's format and its character set from the bytes."""
