import shutil
import subprocess
import unicodedata

import pytest

from cataloguing.marcfiles import Charset
from cataloguing.marcfiles.charsets import codec as charsets

needs_yaz = pytest.mark.skipif(not shutil.which("yaz-iconv"), reason="yaz is not installed")
LATIN = "Prévost Œuvres Łódź Dvořák façade Müller ḥadīth Nguyễn Phương Bjørn ß £"


def yaz(data, source, target):
    command = ["yaz-iconv", "-f", source, "-t", target]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("charset", [Charset.MARC8, Charset.ISO5426])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_it_reads_back_what_it_encodes(charset, form):
    data = charsets.encode(unicodedata.normalize(form, LATIN), charset)
    assert charsets.decode(data, charset) == LATIN


@pytest.mark.parametrize("charset", [Charset.MARC8, Charset.ISO5426, Charset.WINDOWS1252])
@pytest.mark.parametrize("text", ["漱石", "\u0301a"])
def test_it_encodes_nothing_that_would_read_back_changed(charset, text):
    assert charsets.encode(text, charset) is None


def test_it_reads_a_script_called_into_the_upper_half():
    assert charsets.decode(b"\x1b)N\xcd\xc9\xd2", Charset.MARC8) == "мир"


@needs_yaz
@pytest.mark.parametrize(("charset", "name"), [("marc-8", "marc8"), ("iso-5426", "iso5426")])
def test_it_writes_what_yaz_reads(charset, name):
    text = yaz(charsets.encode(LATIN, Charset(charset)), name, "utf8").decode()
    assert unicodedata.normalize("NFC", text) == LATIN


@needs_yaz
@pytest.mark.parametrize("text", ["Толстой Ђ", "Ομηρος", "שלום", "كتاب پ", "中國 文學", "H₂O x²"])
def test_it_reads_every_marc8_script_as_yaz_writes_it(text):
    assert charsets.decode(yaz(text.encode(), "utf8", "marc8"), Charset.MARC8) == text
