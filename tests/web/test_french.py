import re
from io import BytesIO
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import read_po
from django.utils.translation.template import templatize
from lxml import html

ROOT = Path(__file__).parents[2]
KEYWORDS = DEFAULT_KEYWORDS | {
    f"{name}_lazy": DEFAULT_KEYWORDS[name]
    for name in ("gettext", "ngettext", "pgettext", "npgettext")
}
KEYWORDS |= {"gettext_noop": None, "Text": None}
PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[sd%]|\{[a-z_]+\}")


@pytest.fixture(scope="module")
def french():
    with (ROOT / "cataloguing/locale/fr/LC_MESSAGES/django.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def messages_in(path):
    source = path.read_text("utf-8")
    if path.suffix == ".html":
        # What templatize leaves is indented like the HTML, which Python's tokeniser refuses.
        source = re.sub(r"(?m)^[ \t]+", "", templatize(source))
    if "gettext" in source or "_(" in source or "Text(" in source:
        for _, message, _, context in extract("python", BytesIO(source.encode()), KEYWORDS):
            yield context, forms(message)


def test_every_message_is_translated(french):
    """When this fails, run `make messages` and fill in what it adds to django.po."""
    translated = {
        (message.context, forms(message.id))
        for message in french
        if all(forms(message.string)) and not message.fuzzy
    }
    sources = [*ROOT.glob("cataloguing/**/*.py"), *ROOT.glob("templates/**/*.html")]
    used = {message: path for path in sources for message in messages_in(path)}
    assert {path.suffix for path in used.values()} == {".py", ".html"}
    assert {message: path for message, path in used.items() if message not in translated} == {}


def test_translations_keep_their_placeholders(french):
    for message in french:
        if message.id:
            for english, said in zip(forms(message.id), forms(message.string), strict=True):
                assert set(PLACEHOLDER.findall(said)) == set(PLACEHOLDER.findall(english)), english


@pytest.mark.parametrize(
    ("address", "title", "words"),
    [
        ("/", "Atelier", "Ajouter une sous-zone"),
        ("/worklist/", "Liste de travail", "0 erreur 0 avertissement"),
        ("/training/", "Formation", "Rejoindre une séance"),
    ],
)
def test_pages_are_served_in_french(desk, address, title, words):
    page = html.fromstring(desk.get(address, headers={"Accept-Language": "fr"}).text)
    assert page.get("lang") == "fr"
    assert page.findtext(".//h1") == title
    assert words in " ".join(page.text_content().split())
