"""Lessons, exercises, marking and training sessions."""
