"""A library's own rule sets and their versions."""
