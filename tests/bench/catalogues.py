"""Generated MARC 21 files: the same bytes for the same size, and as varied as real ones.

A record has about 20 fields in 1 kB, and 3 subject headings. A few names and topics are very
common and most are rare, and one heading in twelve has a fault.
"""

import random

SYLLABLES = "ba be bou car cha dé du fer gan go hel jo ker la lé mar mi mon nor pa qui ra ri ros sa sé ta tin val vi wer zo".split()  # noqa: SIM905
FORENAMES = "Anne Émile François Gabrielle Hélène James John Louis Margaret Marie Paul Zoë".split()  # noqa: SIM905
TOPICS = ("History", "Criticism and interpretation", "Social conditions", "Influence", "Travel")
FORMS = ("Biography", "Correspondence", "Congresses", "Bibliography", "Fiction", "Periodicals")
PERIODS = ("18th century", "19th century", "20th century", "1945-1980")


def word(number):
    letters, number = "", number + len(SYLLABLES)
    while number:
        number, at = divmod(number, len(SYLLABLES))
        letters += SYLLABLES[at]
    return letters


def person(number, surname=None):
    born = 1500 + number * 37 % 450
    name = f"{surname or word(number // 3).title()}, {FORENAMES[number % len(FORENAMES)]}"
    return f"$a{name},$d{born}-{born + 30 + number % 60}"


def iso2709(kind, fields):
    directory, body = [], b""
    for tag, text in fields:
        content = text.replace("$", "\x1f").encode() + b"\x1e"
        directory.append(f"{tag}{len(content):04}{len(body):05}")
        body += content
    base = 25 + 12 * len(fields)
    leader = f"{base + len(body) + 1:05}n{kind} a22{base:05} a 4500"
    return (leader + "".join(directory)).encode() + b"\x1e" + body + b"\x1d"


class Cataloguer:
    def __init__(self, seed):
        self.chance = random.Random(seed)

    def rank(self, among):
        """Zipf's law: the nth commonest comes up 1/n as often as the first."""
        return int(among ** self.chance.random())

    def words(self, count):
        return " ".join(word(self.rank(50_000)) for _ in range(count)).capitalize()

    def heading(self):
        chance = self.chance.random
        sort = chance()
        if sort < 0.25:
            tag, text = "600", "10" + person(self.rank(3_000_000))
        elif sort < 0.32:
            tag, text = "610", f"20$a{word(self.rank(200_000)).title()} Society"
        elif sort < 0.85:
            tag, text = "650", f" 0$a{word(self.rank(300_000)).title()}"
        else:
            tag, text = "651", f" 0$a{word(self.rank(50_000)).title()} (Québec)"
        if chance() < 0.3 and tag == "650":
            text += f"$z{word(self.rank(3000)).title()}"
        for code, share, terms in (("x", 0.4, TOPICS), ("y", 0.12, PERIODS), ("v", 0.25, FORMS)):
            if chance() < share:
                text += f"${code}{self.chance.choice(terms)}"
        if (fault := chance()) < 0.06:
            return tag, text
        text += "" if text.endswith(")") else "."
        return tag, (text[0] + "9" + text[2:] if fault < 0.08 else text)

    def record(self, identifier, linked=False):
        """A `linked` record has one more heading, which names the first authority."""
        year, author = self.chance.randrange(1900, 2026), person(self.rank(3_000_000))
        headings = [self.heading() for _ in range(self.chance.randrange(1, 6 - 2 * linked))]
        if linked:
            topic, form = self.chance.choice(TOPICS), self.chance.choice(FORMS)
            headings.append(("600", f"10{person(1)}$x{topic}$v{form}.$0LOCAL1"))
        fields = [
            ("001", identifier),
            ("005", "20200101120000.0"),
            ("008", f"200101s{year}    quc           000 0 eng d"),
            ("020", f"  $a978{self.chance.randrange(10**10):010}$qpaperback"),
            ("035", f"  $a(XX){identifier}"),
            ("040", "  $aXX$beng$cXX$dXX"),
            ("043", "  $an-cn-qu"),
            ("050", f"00$aPS{year}$b.A5 {year}"),
            ("082", "00$a813.54$222"),
            ("100", f"1 {author}."),
            ("245", f"10$a{self.words(4)} :$b{self.words(6)} /$c{self.words(2)}."),
            ("260", f"  $aMontréal :$b{self.words(2)},$c{year}."),
            ("300", f"  $a{year % 500} p. :$bill. ;$c24 cm."),
            ("500", f"  $a{self.words(14)}."),
            ("504", "  $aIncludes bibliographical references and index."),
            *sorted(headings),
            ("700", f"1 {person(self.rank(3_000_000))}."),
            ("852", f"  $aXX$bMain$hPS{year}$p{identifier}"),
        ]
        return iso2709("am", fields)


def write_records(path, count, prefix="b", linked=False):
    cataloguer = Cataloguer(prefix)
    with path.open("wb") as out:
        out.writelines(cataloguer.record(f"{prefix}{n}", linked) for n in range(count))
    return path


def authority(number, surname=None):
    surname = surname or ("Martin" if number % 100 == 0 else None)
    fields = [
        ("001", f"LOCAL{number}"),
        ("008", "200101n| azannaabn          |a aaa      "),
        ("100", "1 " + person(number, surname)),
    ]
    if number % 3 == 0:
        fields.append(("400", "1 " + person(number, word(number + 7).title() + "-Roy")))
    return iso2709("z ", fields)


def write_authorities(path, count):
    with path.open("wb") as out:
        out.writelines(authority(number) for number in range(1, count + 1))
    return path
