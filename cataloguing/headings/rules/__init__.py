"""Rule sets: what they hold, and how they are loaded from TOML and checked."""

from cataloguing import moved

moved.forward(__name__)
