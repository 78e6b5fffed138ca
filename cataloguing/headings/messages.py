"""Words for people, in both of the product's languages."""

from collections.abc import Sequence
from typing import NamedTuple


class Text(NamedTuple):
    en: str
    fr: str

    def __str__(self) -> str:
        return self.en

    def say(self, language: str | None) -> str:
        return self.fr if (language or "").startswith("fr") else self.en

    @classmethod
    def joined(cls, texts: Sequence["Text"], between: str = ", ") -> "Text":
        return cls(between.join(one.en for one in texts), between.join(one.fr for one in texts))

    def fill(self, **values: object) -> "Text":
        """Fill the `{placeholders}`; a value that is a Text follows the language."""
        english = {k: v.en if isinstance(v, Text) else v for k, v in values.items()}
        french = {k: v.fr if isinstance(v, Text) else v for k, v in values.items()}
        return Text(self.en.format_map(english), self.fr.format_map(french))


class Refusal(ValueError):
    """Input that cannot be used, with its cause in words fit to show."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        return self.text.en
