"""One-byte character sets that write an accent before its letter."""

import codecs
import re
import unicodedata
from collections.abc import Mapping

UNDECODABLE = "\ufffd"


class AccentFirstSet:
    """ASCII with an upper half of special letters and of accents."""

    def __init__(self, upper_half: Mapping[int, str], more_accents: str = "") -> None:
        characters = {byte: chr(byte) for byte in range(0x80) if byte != 0x1B} | dict(upper_half)
        self.table = "".join(characters.get(byte, UNDECODABLE) for byte in range(256))
        # Where two bytes mean the same, the lower is the usual one.
        self._bytes = {characters[byte]: byte for byte in sorted(characters, reverse=True)}
        self.accents = "".join(c for c in upper_half.values() if unicodedata.combining(c))
        marks = self.accents + more_accents
        self._accented = re.compile(f"([{marks}]++)(.?)" if marks else "(?!)", re.DOTALL)

    @classmethod
    def of_rows(cls, rows: Mapping[int, str]) -> "AccentFirstSet":
        """Each row gives the characters from its byte on, with "_" for an unassigned one."""
        cells = {first + n: one for first, row in rows.items() for n, one in enumerate(row)}
        return cls({byte: one for byte, one in cells.items() if one != "_"})

    def decode(self, data: bytes) -> str:
        return self.compose(codecs.charmap_decode(data, "strict", self.table)[0])

    def compose(self, text: str) -> str:
        """Move each run of accents behind its letter, as Unicode has them."""
        return unicodedata.normalize("NFC", self._accented.sub(_letter_first, text))

    def encode(self, text: str) -> bytes | None:
        data = bytearray()
        letter_at = 0
        for character in self._spell(text):
            byte = self._bytes.get(character)
            if byte is None:
                return None
            if character in self.accents:
                data.insert(letter_at, byte)
                letter_at += 1
            else:
                letter_at = len(data)
                data.append(byte)
        return bytes(data)

    def _spell(self, text: str) -> str:
        """Letters apart from their accents, but for those that the set has whole, like ơ and й."""
        spelt = ""
        for character in unicodedata.normalize("NFD", text):
            whole = unicodedata.normalize("NFC", spelt[-1:] + character)
            if character not in self._bytes and whole in self._bytes:
                spelt = spelt[:-1] + whole
            else:
                spelt += character
        return spelt


def _letter_first(match: re.Match[str]) -> str:
    return match[2] + match[1]
