import unicodedata

from hypothesis import strategies as st

from cataloguing.headings import Context, Heading, built_in
from cataloguing.headings.rules.loader import BUILT_IN

PIECES = [
    *("Sand", "George", "J.", "Jr.", "II", "van de", "The ", "É", "e\u0301", "France", "rameau"),
    *(
        "1804",
        "1876",
        "1913-",
        "19..",
        "B.C.",
        "20th century",
        "11907966",
        "700#1",
        "500",
        "880-01",
    ),
    *' ,.;:-()"»?$‡ǂ|+{}#_\\',
    *("--", ", ", "{dollar}", "\n", "\x98"),
]
values = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.text(max_size=8)
tags = st.sampled_from(
    [
        "100",
        "600",
        "600",
        "600",
        "601",
        "602",
        "604",
        "605",
        "606",
        "611",
        "630",
        "650",
        "690",
        "880",
    ]
)
indicators = st.text(" 0123457|", min_size=2, max_size=2)
codes = st.sampled_from("aaabcdefghjmnopqstuvxxyz01234567 9".replace(" ", ""))
rule_sets = st.sampled_from(BUILT_IN).map(built_in)
contexts = st.builds(Context, st.sampled_from([None, "IMP", "OBJ"]), st.none(), st.booleans())


def headings(values=values, codes=codes, least=0):
    return st.builds(
        Heading.of, tags, indicators, st.lists(st.tuples(codes, values), min_size=least, max_size=7)
    )


typed_values = values.map(lambda value: unicodedata.normalize("NFC", value).strip())
