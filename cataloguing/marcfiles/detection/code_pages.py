"""Tell the code page of some text from its spelling, its record's hints, and a detector."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cataloguing.headings.messages import Text
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.charsets.names import Charset
from cataloguing.marcfiles.detection.orthography import Spelling, alphabets, spelling_of

SAMPLE_BYTES = 12_000
# Real text has a few words that no alphabet explains.
TOLERATED_FLAWS = 0.1
# How many times likelier the detector must find one reading than the next.
CLEAR_LEAD = 1.6
# With fewer letters than this, a lead must be twice as clear.
FEW_LETTERS = 8
RARE_FROM_FLAWS = 0.12


# Where several sets give the same text, the first is named.
_USUAL = (
    *(Charset.WINDOWS1252, Charset.WINDOWS1250, Charset.ISO8859_2, Charset.WINDOWS1254),
    *(Charset.WINDOWS1257, Charset.WINDOWS1251, Charset.CP866, Charset.KOI8_R, Charset.KOI8_U),
    *(Charset.ISO8859_5, Charset.WINDOWS1253, Charset.ISO8859_7, Charset.WINDOWS1255),
    *(Charset.ISO8859_8, Charset.WINDOWS1256, Charset.ISO8859_6, Charset.GBK, Charset.BIG5),
    *(Charset.SHIFT_JIS, Charset.EUC_JP, Charset.EUC_KR, Charset.ISO8859_11),
)
# These are tried when no usual set reads the words well.
_RARE = (
    *(Charset.ISO8859_15, Charset.ISO8859_13, Charset.ISO8859_4, Charset.ISO8859_16),
    *(Charset.ISO8859_3, Charset.CP850, Charset.GB18030, Charset.CP950, Charset.CP852),
    *(Charset.CP862, Charset.CP1125, Charset.MAC_ROMAN, Charset.CP932),
)
_SCRIPTS = {
    **dict.fromkeys((Charset.ISO5427, Charset.WINDOWS1251, Charset.CP866), "cyrillic"),
    **{Charset.KOI8_R: "cyrillic", Charset.ISO5428: "greek", Charset.ISO8957: "hebrew"},
    **{Charset.GBK: "east-asian", Charset.ISO6438: "latin"},
}
_STAND_INS = {"cyrillic": "koi8-r", "greek": "cp1253", "hebrew": "cp1255"}
_NON_FILING_MARKS = {0x98: " ", 0x9C: " "}
_PIECE = re.compile(rb"\x1f.|[\x00-\x1f]|\$\$?[0-9a-z]")
_IN_WORD = re.compile(rb"[A-Za-z][\x80-\xff]{1,2}|[\x80-\xff]{1,2}(?=[A-Za-z])")
_ALONE = re.compile(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])")

_DOUBTFUL = Text(
    "The bytes do not tell the character set: {readings}. Name it with --charset, or choose it "
    "on the import page."
)
_AS = Text("“{words}” in {charset}")
_NO_READING = Text("none that is known gives words")


class Hints(NamedTuple):
    declared: Charset | None = None
    languages: frozenset[str] = frozenset()


class Reading(NamedTuple):
    charset: Charset
    text: str
    spelling: Spelling
    # The detector's confidence, which means something only beside another reading's.
    score: float = 0.0

    @property
    def is_sound(self) -> bool:
        return self.spelling.flaws <= TOLERATED_FLAWS

    @property
    def is_only_damaged(self) -> bool:
        """Whether its flaws may be stray bytes or odd signs, and not a wrong set."""
        return self.spelling.flaws <= 0.5 or self.spelling.unsound < 3

    def share_in(self, languages: Iterable[str]) -> float:
        letters = self.spelling.sound + self.spelling.unsound or 1
        return max((self.spelling.by_language[one] for one in languages), default=0) / letters


class Verdict(NamedTuple):
    """`charset` is None where it stays doubtful. `readings` has the likeliest first."""

    charset: Charset | None
    readings: list[Reading]

    @property
    def doubt(self) -> Text:
        shown = [
            _AS.fill(words=_telling_words(one, self.readings), charset=one.charset.value)
            for one in self.readings[:3]
        ]
        return _DOUBTFUL.fill(readings=Text.joined(shown) if shown else _NO_READING)


def sample_of(contents: Iterable[bytes]) -> bytes:
    """The subfields and lines that have a byte beyond ASCII, each once, up to a size."""
    pieces: dict[bytes, None] = {}
    size = 0
    for content in contents:
        for piece in _PIECE.split(content):
            if not piece.isascii() and piece not in pieces:
                pieces[piece] = None
                size += len(piece)
        if size > SAMPLE_BYTES:
            break
    sample = b"\n".join(pieces)
    end = sample.rfind(b"\n", SAMPLE_BYTES // 2, SAMPLE_BYTES)
    return sample[: end if end > 0 else SAMPLE_BYTES] if size > SAMPLE_BYTES else sample


def reading_of(sample: bytes, charset: Charset) -> Reading:
    text = codec.decode(sample, charset)
    words = text if charset.is_codec else text.translate(_NON_FILING_MARKS)
    return Reading(charset, text, spelling_of(words))


def detect(sample: bytes, hints: Hints = Hints()) -> Verdict:  # noqa: B008
    """`detect("Шахматы".encode("cp1251"), Hints(languages={"rus"})).charset` is Windows-1251."""
    declared = [hints.declared] if hints.declared in _SCRIPTS else []
    readings = _readings(sample, [*filter(None, declared), *_USUAL])
    if not any(one.spelling.flaws <= RARE_FROM_FLAWS and _fits(one, hints) for one in readings):
        readings = _readings(sample, [*(one.charset for one in readings), *_RARE])
    fewest = min((one.spelling.flaws for one in readings), default=0)
    sound = [one for one in readings if one.is_sound and one.spelling.flaws <= 2 * fewest + 0.02]
    if not sound:
        return _of_damaged_text(sample, readings)
    sound = _scored(sample, _without_accidents(sample, sound))
    chosen = _choose(_as_hinted(sound, hints))
    others = [one for one in sound if one is not chosen]
    return Verdict(chosen.charset, [chosen, *others]) if chosen else Verdict(None, others)


def rival_readings(sample: bytes) -> list[Reading]:
    """The best few readings, the likeliest first, for a person to choose from."""
    readings = _readings(sample, [*_USUAL, Charset.MARC8, Charset.ISO5426, *_RARE])
    readings.sort(key=lambda one: one.spelling.flaws)
    passable = _scored(
        sample, [one for at, one in enumerate(readings) if at < 3 or one.spelling.flaws < 0.5]
    )
    return sorted(passable, key=lambda one: (round(one.spelling.flaws, 1), one.charset in _RARE))


def _fits(reading: Reading, hints: Hints) -> bool:
    """Whether it is in a script that the record's languages leave possible."""
    scripts = {one.script for one in alphabets() if one.languages & hints.languages} - {"latin"}
    return not scripts or reading.spelling.script in (*scripts, "latin")


def _readings(sample: bytes, candidates: Iterable[Charset]) -> list[Reading]:
    texts: dict[str, Reading] = {}
    for charset in candidates:
        text = codec.decode(sample, charset)
        if text not in texts and text.count("\ufffd") <= len(sample) // 500:
            texts[text] = reading_of(sample, charset)
    return list(texts.values())


def _of_damaged_text(sample: bytes, readings: list[Reading]) -> Verdict:
    """Western text with stray bytes or odd signs is still Windows-1252."""
    readings = sorted(readings, key=lambda one: one.spelling.flaws)
    best = readings[0] if readings and readings[0].spelling.flaws < 0.5 else None
    if (
        best
        and best.spelling.sound >= 20
        and best.spelling.flaws < 0.25
        and all(one.spelling.flaws > 2 * best.spelling.flaws for one in readings[1:])
    ):
        return Verdict(best.charset, readings[:3])
    western = reading_of(sample, Charset.WINDOWS1252)
    if (
        western.is_only_damaged
        and _looks_latin(sample)
        and not (best and best.spelling.flaws < western.spelling.flaws)
    ):
        return Verdict(Charset.WINDOWS1252, [western])
    return Verdict(None, [one for one in readings[:3] if one.spelling.flaws < 0.5])


def _looks_latin(sample: bytes) -> bool:
    """Whether most bytes beyond ASCII stand alone or among ASCII letters, as accents do."""
    rest = _ALONE.sub(b"", _IN_WORD.sub(b"", sample))
    lower_case = len(re.findall(rb"[a-z]", sample))
    return 2 * high_bytes(rest) < high_bytes(sample) <= lower_case + 1


def high_bytes(data: bytes) -> int:
    return len(data) - len(data.decode("ascii", "ignore"))


def _without_accidents(sample: bytes, sound: list[Reading]) -> list[Reading]:
    """Drop a reading that finds only lone letters of another script, or signs for its letters."""
    if western := [one for one in sound if one.charset is Charset.WINDOWS1252]:
        sound = [one for one in sound if one.spelling.by_language or one in western]
        if _looks_latin(sample):
            sound = [one for one in sound if one.spelling.script == "latin"]
    # The two Greek sets differ in Ά alone, which each reads in the other as a sign.
    greek = [one for one in sound if one.spelling.script == "greek"]
    fullest = max(greek, key=lambda one: one.spelling.sound, default=None)
    return [one for one in sound if one not in greek or one is fullest]


def _scored(sample: bytes, readings: list[Reading]) -> list[Reading]:
    if len(readings) < 2:
        return readings
    import chardet  # loading it takes longer than most commands do

    scored = []
    for reading in readings:
        # It does not know the sets made for MARC, so it is shown their text in one that it does.
        name, data = reading.charset.value, sample
        if not reading.charset.is_codec:
            name = _STAND_INS.get(reading.spelling.script, "cp1252")
            data = reading.text.encode(name, "replace")
        found = chardet.detect(data, include_encodings=[name], no_match_encoding=name)
        scored.append(reading._replace(score=found["confidence"]))
    return sorted(scored, key=lambda one: -one.score)


def _as_hinted(sound: list[Reading], hints: Hints) -> list[Reading]:
    script = _SCRIPTS.get(hints.declared) if hints.declared else None
    sound = [one for one in sound if one.spelling.script == script] or sound
    # Systems that write Windows-1251 often declare basic Cyrillic, so the detector has a say.
    if declared := [one for one in sound if one.charset is hints.declared]:
        return declared if sound[0].score <= 3 * declared[0].score else sound
    best = max(one.share_in(hints.languages) for one in sound)
    fitting = [one for one in sound if one.share_in(hints.languages) >= max(best - 0.02, 0.5)]
    if not fitting:
        return sound
    # A record's language is often a default, so it yields to what the detector is sure of.
    overruled = sound[0].score > 3 * fitting[0].score and sound[0].spelling.sound > 2 * FEW_LETTERS
    return sound if overruled else fitting


def _choose(rivals: list[Reading]) -> Reading | None:
    first, *others = rivals
    lead = CLEAR_LEAD * (2 if first.spelling.sound < FEW_LETTERS else 1)
    if not others or first.score > lead * others[0].score:
        return first
    # Among Latin sets the detector sees little difference; one language that explains all does.
    if all(one.spelling.script == "latin" for one in rivals):
        shares = [one.share_in(one.spelling.by_language) for one in rivals]
        whole = [
            one for one, share in zip(rivals, shares, strict=True) if share >= max(shares) - 0.02
        ]
        western = next((one for one in rivals if one.charset is Charset.WINDOWS1252), None)
        # Windows-1252 is by far the commonest, so it takes a near tie.
        if western and first.score <= (CLEAR_LEAD if western in whole else 1) * western.score:
            return western
        if whole == [first]:
            return first
    return None


def _telling_words(reading: Reading, readings: list[Reading]) -> str:
    """A few words that the other readings do not share."""
    shared = set.intersection(*(set(one.text.split()) for one in readings))
    words = [word for word in reading.text.split() if word not in shared or len(readings) == 1]
    return " ".join(words[:3])[:40]
