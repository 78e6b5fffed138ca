"""How often a code page is told, on the translations that ship with Django as text."""

import random
from collections import Counter, defaultdict
from pathlib import Path

import django
from babel.messages.mofile import read_mo

from cataloguing.marcfiles.detection.code_pages import Hints, detect

# Each locale, with its language code in MARC and the code pages that it is written in.
LANGUAGES = """
ru rus cp1251 cp866 koi8-r iso8859-5, uk ukr cp1251 koi8-u, bg bul cp1251, sr srp cp1251,
pl pol cp1250 iso8859-2, cs cze cp1250 iso8859-2, hu hun cp1250, hr hrv cp1250, tr tur cp1254,
lt lit cp1257, lv lav cp1257, el gre cp1253 iso8859-7, he heb cp1255, ar ara cp1256 iso8859-6,
zh_Hans chi gbk, zh_Hant chi big5 gbk, ja jpn shift_jis euc-jp, ko kor euc-kr, th tha tis-620,
fr fre cp1252, de ger cp1252, es spa cp1252, pt por cp1252, da dan cp1252, it ita cp1252
"""
SAMPLES = 40


def phrases(locale):
    found = set()
    for path in Path(django.__file__).parent.glob(f"**/locale/{locale}/LC_MESSAGES/django.mo"):
        with path.open("rb") as file:
            found |= {one.string for one in read_mo(file) if one.id and isinstance(one.string, str)}
    return sorted(one for one in found if not one.isascii() and len(one) < 50 and "%" not in one)


def outcome(text, codec, language):
    data = text.encode(codec)
    charset = detect(data, Hints(None, frozenset([language]))).charset
    return (
        "asked" if not charset else "right" if data.decode(charset, "replace") == text else "wrong"
    )


if __name__ == "__main__":
    totals, chance = defaultdict(Counter), random.Random(2)
    for locale, language, *codecs in map(str.split, LANGUAGES.split(",")):
        known = phrases(locale)
        for codec in codecs:
            usable = [one for one in known if one.encode(codec, "replace").decode(codec) == one]
            for size in (1, 4, 30):
                for _ in range(SAMPLES):
                    text = "\n".join(chance.sample(usable, min(size, len(usable))))
                    for hint in (language, "eng"):
                        totals[size, hint == language][outcome(text, codec, hint)] += 1
    for (size, hinted), counts in totals.items():
        print(size, "phrases,", "own language" if hinted else "coded as English", dict(counts))
