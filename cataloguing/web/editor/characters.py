"""What the character picker offers."""

import unicodedata
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _


class Character(NamedTuple):
    typed: str
    shown: str
    name: str


def _listed(characters: str) -> list[Character]:
    return [
        Character(c, "◌" + c if unicodedata.combining(c) else c, unicodedata.name(c).capitalize())
        for c in characters
    ]


CHARACTERS = [
    (_("Accents, added to the letter before the caret"), _listed(
        "\u0301\u0300\u0302\u0308\u0303\u0304\u0306\u030c\u030a\u0307\u030b\u0327\u0328\u0326\u0323"
        "\u0331\u0309\u031b\u0361"
    )),
    (_("Small letters"), _listed("àâäçéèêëîïôöùûüÿñæœøßłđðþı")),
    (_("Capitals"), _listed("ÀÂÄÇÉÈÊËÎÏÔÖÙÛÜŸÑÆŒØŁĐÐÞİ")),
    (_("Signs"), _listed("ʻʼʹʺ’«»$°·♭♯")),
]  # fmt: skip
