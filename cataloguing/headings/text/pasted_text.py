"""Find the fields in text as people paste it: wrapped lines, headers, whole records."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.notations import parse

LOOKED_AHEAD = 200
MOST_LINES_IN_A_FIELD = 200
# A line shorter than this was not wrapped for want of room.
WRAPPED_FROM = 60

OTHER_FIELDS = Text("Fields that are not subjects were passed over.")
_JOINED = Text("A line was joined to the heading on the line before it.")
_HEADER = Text("The lines above the first heading were taken for a header.")
_COLUMN = Text("What follows a heading on its line was taken for another column.")

_MARK = r"(?:\$\$?|[‡ǂ＄]|(?<!\S)\|)"
_DELIMITER = re.compile(_MARK + "[0-9a-z]")
_FIELD = re.compile(
    r"[\s\ufeff\u200b\u200e]*=?([0-9]{3})(?:[0-9#\\_|]{0,2}[$‡ǂ＄|^*]|[0-9#\\_|]{0,2}(?:\s|$))"
)
_LEADER = re.compile(r"[\s\ufeff]*=?(?:LEADER|LDR|LBL|FMT|Label|Leader)\b", re.IGNORECASE)
_NEAR_FIELD = re.compile(r"\s*=?[0-9A-Z]{1,5}[\s#\\_0-9|]{0,6}[$‡ǂ|]|\s*\$a")
_SURE_FIELD = re.compile(r"=?[0-9]{3}(?:[\s0-9#\\_|]{0,6}[$‡ǂ|]+[a36]|\s*[0-9#\\_]{1,2}\s)")
_YEAR_GOES_ON = re.compile(r"\s*(?:1[0-9]|20)[0-9]{2}(?![0-9])(?!\s*[$‡ǂ|]a|\s+[0-9#])")
_UNFINISHED = re.compile(rf"(?:{_MARK}[0-9a-z]?|[^\W\d]-)$")
_HEADER_WORDS = re.compile(
    r"(?i)[\s\ufeff\"]*(?:[^\W\d]+[ _-]){0,2}"
    r"(?:headings?|subjects?|fields?|marc|vedettes?|sujets?|zones?|champs?)"
    r"(?:[ _-]\w+){0,2}[\s\",;]*"
)
# A count or a remark that a spreadsheet left after the heading.
_COLUMNS = re.compile(
    r"(?:(?<=[^\s\d,;])[,;][0-9]{1,3}|(?<=[.)])[,;][0-9]+|(?<=[^\s$‡ǂ|])\t[^$‡ǂ|\r\n]*)$"
)


class TextLine(NamedTuple):
    """`text` has its line end."""

    number: int
    text: str


class Pasted(NamedTuple):
    """The lines of one field. `written` and `tail` together are all their text."""

    numbers: list[int]
    written: str
    tail: str
    passed_over: bool = False

    def heading(self, rules: RuleSet) -> Heading:
        return parse(self.written, rules)


def is_subject(tag: str, rules: RuleSet) -> bool:
    return tag.startswith("6") or tag in rules.subject_tags


class PastedText:
    """Every line comes out in one `Pasted`. `notes` is complete once they have all been read."""

    def __init__(self, lines: Iterable[TextLine], rules: RuleSet) -> None:
        self._rules = rules
        rest = iter(lines)
        start = list(islice(rest, LOOKED_AHEAD))
        self._lines = chain(start, rest)
        self._whole_records = self._has_whole_records(start)
        self._header_ends = self._end_of_header(start)
        self.notes: Counter[Text] = Counter()

    @classmethod
    def of(cls, text: str, rules: RuleSet) -> "PastedText":
        lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text)
        return cls((TextLine(*numbered) for numbered in enumerate(lines, 1)), rules)

    def _has_whole_records(self, lines: list[TextLine]) -> bool:
        tags = {found[1] for line in lines if (found := _FIELD.match(line.text))}
        others = {tag for tag in tags if not is_subject(tag, self._rules)}
        described = bool(others & {"245", "200"}) and len(others) > 1
        controlled = bool(others & {"000", "001", "003", "005", "008"}) and len(tags) > 1
        return described or controlled or any(_LEADER.match(line.text) for line in lines[:10])

    def _end_of_header(self, lines: list[TextLine]) -> int:
        """The number of the last line before the fields, if those lines are a header."""
        first = next((at for at, line in enumerate(lines) if _FIELD.match(line.text)), 0)
        above = [line for line in lines[:first] if line.text.strip()]
        if not above or any(_DELIMITER.search(line.text) for line in above):
            return 0
        named = self._whole_records or _HEADER_WORDS.fullmatch(above[-1].text)
        return above[-1].number if named else 0

    def __iter__(self) -> Iterator[Pasted]:
        field: list[TextLine] = []
        for line in self._lines:
            if field and len(field) < MOST_LINES_IN_A_FIELD and self._goes_on(field, line.text):
                field.append(line)
                continue
            if field:
                yield self._pasted(field)
            field = [line]
        if field:
            yield self._pasted(field)

    def _goes_on(self, field: list[TextLine], text: str) -> bool:
        before, line = field[-1].text.rstrip(), text.strip()
        if not (line and _FIELD.match(field[0].text)) or _LEADER.match(text):
            return False
        if re.search("[0-9]-$", before) and _YEAR_GOES_ON.match(line):
            return True
        indented = len(text) - len(text.lstrip()) > len(field[0].text) - len(field[0].text.lstrip())
        if _FIELD.match(text) or _NEAR_FIELD.match(line):
            return indented and before.endswith(("-", ",")) and not _SURE_FIELD.match(line)
        if indented or _DELIMITER.match(line) or _UNFINISHED.search(before):
            return True
        if before.endswith(".") and not self._whole_records:
            return bool(_DELIMITER.search(line)) and len(before) >= WRAPPED_FROM
        if _DELIMITER.search(line) or (before.count("(") > before.count(")") and ")" in line):
            return True
        is_full = len(before) >= WRAPPED_FROM and not re.search(r"\$2\s?\S+$", before[-40:])
        return is_full and (line[0].islower() or line.endswith(".")) and not re.search("--|:", line)

    def _pasted(self, field: list[TextLine]) -> Pasted:
        numbers, text = [line.number for line in field], "".join(line.text for line in field)
        written = text.rstrip("\r\n\x1a")
        if self._passes_over(field[0]):
            return Pasted(numbers, written, text[len(written) :], passed_over=True)
        if len(field) > 1:
            self.notes[_JOINED] += len(field) - 1
        delimiters = list(_DELIMITER.finditer(written))
        if delimiters and (more := _COLUMNS.search(written, delimiters[-1].end() + 1)):
            self.notes[_COLUMN] += bool(more[0].strip())
            written = written[: more.start()]
        return Pasted(numbers, written, text[len(written) :])

    def _passes_over(self, line: TextLine) -> bool:
        if not line.text.strip("\ufeff\x1a \t\r\n\xa0,;"):
            return True
        if line.number <= self._header_ends and not self._whole_records:
            self.notes[_HEADER] += 1
            return True
        if not self._whole_records:
            return False
        found = _FIELD.match(line.text)
        # A staff view has captions and local fields such as CAT, but no subject without a tag.
        other = (
            not is_subject(found[1], self._rules)
            if found
            else not re.match(r"\s*=?6[0-9O]", line.text)
        )
        self.notes[OTHER_FIELDS] += other
        return other
