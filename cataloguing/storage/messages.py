"""A message that is stored, so that each reader later gets it in their own language."""

import json
from typing import Any

from django.db import models

from cataloguing.headings import Text
from cataloguing.storage.bulk import storable

LONGEST = 2000


class WithMessage(models.Model):
    english = models.TextField(blank=True)
    french = models.TextField(blank=True)
    # JSON by language code, or empty.
    other_languages = models.TextField(blank=True, default="")

    class Meta:
        abstract = True

    @property
    def message(self) -> Text:
        return Text.from_stored(
            [self.english, self.french, json.loads(self.other_languages or "{}")]
        )


def message_as_json(text: Text, longest: int = LONGEST) -> list[Any]:
    return text.stored(lambda words: storable(words, longest))


def message_columns(text: Text, longest: int = LONGEST) -> dict[str, Any]:
    """The values of `WithMessage`'s fields."""
    english, french, *others = message_as_json(text, longest)
    return {
        "english": english,
        "french": french,
        "other_languages": json.dumps(others[0]) if others else "",
    }
