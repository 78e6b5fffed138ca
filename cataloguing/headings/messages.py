"""Words for people, in every language that the product has.

`Text("…")` is gettext for code that does not know its reader's language yet: the core, which has no
Django, and jobs, whose reports are stored. It reads the same `.po` files as Django does.
"""

import gettext
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

LOCALE_FOLDER = Path(__file__).parents[1] / "locale"


def _translations() -> dict[str, gettext.NullTranslations]:
    found: dict[str, gettext.NullTranslations] = {}
    for path in sorted(LOCALE_FOLDER.glob("*/LC_MESSAGES/django.mo")):
        with path.open("rb") as file:
            found[path.parts[-3].lower().replace("_", "-")] = gettext.GNUTranslations(file)
    return found


_TRANSLATIONS = _translations()
LANGUAGES = tuple(dict.fromkeys(("en", "fr", *_TRANSLATIONS)))


class _EnglishAndFrench(NamedTuple):
    en: str
    fr: str


class Text(_EnglishAndFrench):
    """A message. It unpacks and compares as its English and its French.

    >>> Text("unknown key").say("fr")
    'clé inconnue'
    """

    others: Mapping[str, str] = {}

    def __new__(cls, en: str, fr: str | None = None) -> "Text":
        """Alone, `en` is looked up in the translations. With `fr`, both are taken as they are."""
        if fr is not None:
            return super().__new__(cls, en, fr)
        return cls.of({"en": en} | {code: one.gettext(en) for code, one in _TRANSLATIONS.items()})

    @classmethod
    def of(cls, words: Mapping[str, str]) -> "Text":
        """From words by language code. A language that is left out takes English, or any other."""
        english = words.get("en") or next(filter(None, words.values()), "")
        text = cls(english, words.get("fr") or english)
        if others := {
            k: v for k, v in words.items() if v and v != english and k not in ("en", "fr")
        }:
            text.others = others
        return text

    @classmethod
    def verbatim(cls, words: str) -> "Text":
        """What no language changes, such as a name or a code."""
        return cls(words, words)

    @classmethod
    def made_by(cls, say: Callable[[str], str]) -> "Text":
        """From a function that gives the words in a language."""
        text = cls(say("en"), say("fr"))
        if others := {code: say(code) for code in LANGUAGES[2:]}:
            text.others = others
        return text

    @classmethod
    def joined(cls, texts: Sequence["Text"], between: str = ", ") -> "Text":
        return cls.made_by(lambda language: between.join(one.say(language) for one in texts))

    @classmethod
    def from_stored(cls, stored: Sequence[Any]) -> "Text":
        """The reverse of `stored`."""
        english, french, *others = stored
        return cls.of({"en": english, "fr": french, **(others[0] if others else {})})

    def __str__(self) -> str:
        return self.en

    def by_language(self) -> dict[str, str]:
        return {"en": self.en, "fr": self.fr, **self.others}

    def say(self, language: str | None) -> str:
        code = (language or "").lower()
        if self.others and (found := self.others.get(code) or self.others.get(code[:2])):
            return found
        return self[1] if code.startswith("fr") else self[0]

    def fill(self, **values: object) -> "Text":
        """Fill the `{placeholders}`; a value that is a Text follows the language."""

        def filled(language: str) -> str:
            said = {k: v.say(language) if isinstance(v, Text) else v for k, v in values.items()}
            return self.say(language).format_map(said)

        return Text.made_by(filled)

    def stored(self, clean: Callable[[str], str] = str) -> list[Any]:
        """For JSON: its English, its French and, if there are any, the others by code."""
        others = {code: clean(words) for code, words in self.others.items()}
        return [clean(self.en), clean(self.fr), *([others] if others else [])]


class Refusal(ValueError):
    """Input that cannot be used, with its cause in words fit to show."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        return self.text.en
