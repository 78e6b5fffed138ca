"""The character set of a text file whose parts give no hint of their own."""

from cataloguing.headings.messages import Refusal, Text
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.charsets.names import Charset
from cataloguing.marcfiles.detection.charset_evidence import is_mostly_utf8, is_utf8
from cataloguing.marcfiles.detection.code_pages import detect, reading_of, sample_of

NOT_UTF8 = Text("The record is in UTF-8 but has bytes that are not valid in it.")
UNDECODABLE = Text("The record has bytes that mean nothing in {charset}.")
TRANSCODED = Text("The text is not in UTF-8. It was read as {charset}.")
# Short text in these can be valid UTF-8 by chance.
_EAST_ASIAN = ("gb", "big5", "shift_jis", "euc", "cp932", "cp949", "cp950")


class DoubtfulCharset(Refusal):
    """The bytes can be read in several ways."""


class TextEncoding:
    """`given` overrides everything. `declared` is believed of whatever is not UTF-8."""

    def __init__(self, head: bytes, given: Charset | None, declared: Charset | None = None) -> None:
        self._given = given
        self._legacy = [line for line in head.splitlines() if not is_utf8(line)]
        # A character may be cut in two where the head ends.
        self._wholly = bool(self._legacy) and not is_mostly_utf8(head)
        self._code_page = declared
        self._declared = declared is not None
        if self._wholly and not (given or declared):
            self._legacy = head.splitlines()
            self._code_page = detect(sample_of(self._legacy)).charset

    @property
    def usual(self) -> Charset:
        """The set for new text in a part that is plain ASCII."""
        return self._given or self._code_page or Charset.UTF8

    def of(self, content: bytes) -> Charset:
        """The set of one record or line."""
        if self._given or codec.is_plain(content):
            return self.usual
        code_page = self._code_page
        if is_utf8(content):
            by_chance = code_page is not None and code_page.startswith(_EAST_ASIAN)
            return (
                code_page
                if code_page and by_chance and (self._declared or self._wholly)
                else Charset.UTF8
            )
        if code_page and (self._declared or self._wholly):
            return code_page
        if is_mostly_utf8(content) and not self._wholly:
            return Charset.UTF8
        if code_page and reading_of(content, code_page).is_sound:
            return code_page
        verdict = detect(sample_of([content, *self._legacy]))
        if verdict.charset is None:
            raise DoubtfulCharset(verdict.doubt)
        self._code_page = verdict.charset
        return verdict.charset
