"""`repair` gives back the file that it was given, in its own form, and `validate` reads the same."""

import gzip
import io
import json
import re
import zipfile

import pytest
from django.core.management import call_command
from openpyxl import Workbook, load_workbook

from cataloguing.marcfiles import limits
from tests.marcfiles.samples import MARC8_LEADER, book, file_of, one, xml

pytestmark = pytest.mark.django_db


@pytest.fixture
def vedette(tmp_path, monkeypatch):
    """Run a command on some bytes. Gives its exit status, its messages, and what it wrote."""
    monkeypatch.chdir(tmp_path)

    def run(command, content, *options, output="out"):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        out, said, status = io.StringIO(), io.StringIO(), 0
        more = ["-o", output] if command == "repair" else ["--json"]
        try:
            call_command(command, "in", *more, *options, stdout=out, stderr=said)
        except SystemExit as ended:
            status = ended.code
        if command != "repair":
            return (
                status,
                said.getvalue(),
                [json.loads(n)["field"] for n in out.getvalue().splitlines()],
            )
        path = tmp_path / output
        return status, said.getvalue(), path.read_bytes() if path.exists() else None

    return run


WINE = "650 #0 $aWine$zItaly"
MRK = "=LDR  00000nam  2200000 a 4500\r\n=245  10$aX\r\n=650  \\0$a{}§\r\n"
JSON_LINE = (
    '{"leader":"00000nam a2200000 a 4500","fields":[{"245":{"ind1":"1","ind2":"0","subfields":'
    '[{"a":"X"}]}},{"650":{"ind1":" ","ind2":"0","subfields":[{"a":"Wine§"}]}}]}\n'
)
ALEPH = (
    "000000007 FMT   L BK\n000000007 LDR   L ^^^^^nam^a22^^^^^^a^4500\n000000007 24510 L $$aX\n"
    "000000007 650 0 L $$aنبيذ$$zItaly§\n000000007 CAT   L $$aBATCH\n"
)
# § marks each place where the repair adds a full stop.
LISTS = [
    "=650  \\0$aCaf{acute}es$zItaly§\r\n\r\n=600  10$aSand, George,$d1804-1876§\r\n",
    "\ufeff650  0 Wine ǂz Italy§\r650 _0 ‡aWine§",
    "650 0\t|a Wine |z Italy§\n650 #0 ^aWine^zItaly§\n650 #0 *aWine§\n650 #0 ＄aWine＄zItaly§\n",
    "600 10 $aSand, George,$d1804-\n1876$xCriticism and\n     interpretation§\n",
    "LEADER 00000nam a2200000 a 4500\n001 r\n245 10 $aX /\n  $cY\n650  0 $aWine§\nCAT  me\n",
    f"Subject\r\n{WINE}§\r\n",
    f"{WINE}.,4\n{WINE}.;9\n{WINE}§\t3\n",
    'Heading\r\n"600 10 $aSand, George,$d1804-1876§"\r\n',
    f'Subjects in use;;\n;;\nNo;Vedette;Note\n1;{WINE}§;"a ""b"";\nc"\n;;\n2;{WINE}.;=1+1\n',
    f"sep=~\n{WINE}§~4\n",
    f"Count\tHeading\n4\t{WINE}§\n",
    "650 #0 $aCats§,12\n650 #0 $aDogs§,7\n",
    "650 #0 $aCats§;checked\n650 #0 $aDogs§\n",
    "Tag,Ind1,Ind2,$a,Notes,$x,N,Price\n650,,0,Cats,check,Behavior§,12,$12.00\n",
    "Tag,Ind1,Ind2,Heading,$x\n650,,0,Cats,Behavior§\n",
    "650  0 Cats|xBehavior|zUnited \n       States§\n",
    "600 00 $aAugustine,$d354-\n    430 $xInfluence§\n",
    "$z,Ind2,$a,Tag,Ind1\nItaly§,0.0,Wine,６５０,\n",
    "650;#;0;$aWine$zItaly§\n651;;0;$aItaly§\n",
    "Tag,Ind,$a,$x,$z,Remark\n650,0,Wine,,Italy§,ok\n245,10,A title,,,\n",
    "TAG|IND1|IND2|Head|More\n650| |0|$aWine|$zItaly§\n",
]
RECORDS = [
    MRK.format("Wine") + "\r\n\r\n" + MRK.format("Caf{acute}es").rstrip(),
    JSON_LINE * 2,
    '{"total": 1, "records": [\n  ' + JSON_LINE + "]}",
    ALEPH + ALEPH.replace("07", "08").replace("\n", "\r\n"),
    '<?xml version="1.0"?>\n<!-- mine -->\n<c xmlns="http://www.loc.gov/MARC21/slim">\n  '
    + xml(subject="Sand, George§")
    + "\n</c>",
    "000    00000nam a2200000 a 4500\n001    b1\n245 10 $aX \n650  0 $aWine $zItaly§ \n",
]


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le"])
@pytest.mark.parametrize("text", LISTS + RECORDS)
def test_repair_changes_nothing_but_the_fault(vedette, text, codec):
    text = text if codec == "utf-8" else "\ufeff" + text.lstrip("\ufeff")
    faulty, sound = (text.replace("§", stop).encode(codec) for stop in ("", "."))
    status, said, written = vedette("repair", faulty, "--rules=marc21")
    assert (status, written) == (0, sound), said
    assert vedette("repair", sound, "--rules=marc21")[2] == sound


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("650 #0 $aИстория России§\n650 #0 $aWine§\n", "cp1251"),
        ("الرأس;العدد\n650 #0 $aالأدب العربي$zEgypt§;4\n", "cp1256"),
        (MRK.format("Русская литература"), "koi8-r"),
        (ALEPH.replace("نبيذ", "中国经济发展"), "gbk"),
        ('<?xml version="1.0" encoding="cp866"?>' + xml(subject="Толстой, Лев§"), "cp866"),
    ],
)
def test_repair_writes_back_a_legacy_character_set(vedette, text, codec):
    faulty, sound = (text.replace("§", stop).encode(codec) for stop in ("", "."))
    status, said, written = vedette("repair", faulty, "--rules=marc21")
    assert (status, written) == (0, sound), said
    assert "read as" in said


def test_a_list_whose_character_set_is_doubtful_is_not_repaired(vedette):
    content = "650 #0 $aООН\n".encode("cp1251")
    status, said, written = vedette("repair", content, "--rules=marc21")
    assert (status, written, "--charset" in said) == (2, content, True)
    assert vedette("validate", content, "--rules=marc21", "--charset=cp1251")[2] == ["650 #0 $aООН"]


@pytest.mark.parametrize(
    "text",
    [
        "600 10 $aSand, George,$d1804-1876.\n600 10 $aHugo, Victor,$d1802-1885.\n" * 2,
        "630 00 $a20,000 leagues under the sea.\n",
        "650 #0 $aWine;\n",
    ],
)
def test_a_lists_own_commas_make_no_columns(vedette, text):
    assert vedette("validate", text, "--rules=marc21")[2] == text.splitlines()


def test_a_heading_that_lacked_its_quotes_is_read_whole_and_given_them(vedette):
    table = "id,heading,n\n1,600 10 $aTwain, Mark,$d1835-1910,4\n"
    written = vedette("repair", table, "--rules=marc21")[2]
    assert written == b'id,heading,n\n1,"600 10 $aTwain, Mark,$d1835-1910.",4\n'


def test_a_title_with_a_comma_makes_no_columns(vedette):
    lines = ["600 10 $aTwain, Mark", "600 10 $aWoolf, Virginia"]
    assert vedette("validate", "\n".join(["Headings, March", *lines]), "--rules=marc21")[2] == lines


@pytest.mark.parametrize("line", ["Vines -- France", "65 #0 $aVines.", "Vines", "Holdings: Main."])
def test_a_line_that_is_no_heading_is_not_joined_to_the_one_before(vedette, line):
    long = f"{WINE}$xHistory$y20th century$vPersonal narratives"
    status, said, fields = vedette("validate", f"{long}\n{line}\n", "--rules=marc21")
    assert (status, fields, "line 2" in said) == (2, [long], True)


def test_two_columns_of_headings_are_asked_about(vedette):
    table = f"Old,New\n{WINE},651 #0 $aItaly.\n"
    status, said, _ = vedette("validate", table, "--rules=marc21")
    assert (status, "A (Old), B (New)" in said, "--column" in said) == (2, True, True)
    for name in ("new", "B", "2"):
        assert vedette("validate", table, "--rules=marc21", "--column", name)[2] == [
            "651 #0 $aItaly."
        ]


def test_a_cell_that_is_written_cannot_run_as_a_formula(vedette):
    _, _, written = vedette("repair", "N,H\n1,=650  \\0$aWine\n", "--rules=marc21")
    assert written == b"N,H\n1,'=650  \\0$aWine.\n"
    assert vedette("validate", written, "--rules=marc21")[2] == ["650 #0 $aWine."]


def workbook(*sheets):
    made, out = Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = made.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    made.save(out)
    return out.getvalue()


def test_a_workbook_keeps_all_but_the_repaired_cells(vedette):
    first = [["Our subjects"], [], ["No", "Heading", "Sum"], [1, "650 #0 $aنبيذ$zItaly", "=A4*2"]]
    second = [["Tag", "I1", "I2", "a", "z"], [650, None, 0, "Wine", "Italy"]]
    content = workbook([*first, [2, "=650  \\0$aWine"]], second, [["Remarks"]])
    status, said, written = vedette("repair", content, "--rules=marc21")
    assert status == 0, said
    result = load_workbook(io.BytesIO(written))
    assert [cell.value for cell in result["S0"][4]] == [1, "650 #0 $aنبيذ$zItaly.", "=A4*2"]
    assert (result["S0"]["B5"].value, result["S0"]["B5"].data_type) == ("=650  \\0$aWine.", "s")
    assert [cell.value for cell in result["S1"][2]] == [650, None, 0, "Wine", "Italy."]
    old, new = (zipfile.ZipFile(io.BytesIO(one)) for one in (content, written))
    assert sum(old.read(name) != new.read(name) for name in old.namelist()) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook([["Vines"]]), "No column"),
        (workbook([[WINE]])[:-200], "damaged"),
        ("003@ $0123456789\n044K $aWein\n", "PICA+"),
        ('<?xml version="1.0"?>\n<unimarc>\n<notice><rs>n</rs></notice></unimarc>', "PMB XML"),
        (b"\xd0\xcf\x11\xe0" + bytes(60), "XLSX or CSV"),
    ],
    ids=range(5),
)
def test_what_is_not_read_is_named_and_nothing_is_written(vedette, content, cause):
    status, said, written = vedette("repair", content, "--rules=marc21")
    assert (status, cause in said, written) == (2, True, None)


@pytest.mark.parametrize("command", ["validate", "repair"])
def test_every_command_gives_the_notes(vedette, command):
    content = book(subject="Prévost".encode(), leader=MARC8_LEADER) + book(subject="CafÃ©".encode())
    said = vedette(command, content)[1]
    assert "declares MARC-8 but was read as UTF-8" in said
    assert "encoded as UTF-8 twice" in said


@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json", "mrk", "aleph"])
def test_a_record_too_large_to_parse_is_copied_whole(vedette, serialisation):
    size = limits.MAX_RECORD_BYTES + 600_000

    def file(stop):
        subjects = (b"Sand, George" + stop, b"HUGE", b"Hugo, Victor" + stop)
        records = [one(book(b"b%d" % n, subject)) for n, subject in enumerate(subjects)]
        return file_of(records, serialisation).replace(b"HUGE", b"x" * size)

    status, said, written = vedette("repair", file(b""))
    assert (status, "record 2 (copied as it is)" in said) == (2, True)
    length = rb"(?:(?<=LDR  )|(?<=LDR   L )|(?<=<leader>)|(?<=leader\":\"))[0-9]{5}"
    assert re.sub(length, b"", written) == re.sub(length, b"", file(b"."))


def test_an_output_is_in_the_form_asked_for_or_says_that_it_is_not(vedette):
    content, sound = book(), book(subject=b"Sand, George.")
    _, said, written = vedette("repair", content, output="out.mrk")
    assert (written, "--as mrk" in said) == (sound, True)
    _, said, written = vedette("repair", content, "--as=mrk", output="out.mrk")
    assert (b"=600  10$aSand, George." in written, "note" in said) == (True, False)
    assert gzip.decompress(vedette("repair", gzip.compress(content), output="o.mrc.gz")[2]) == sound


def test_winibws_conventions_are_read_and_kept(vedette):
    text = "606 ##$3027243087Viticulture$3027226794France$2rameau\n605 ##$aLe @Monde$2rameau\n"
    status, _, fields = vedette("validate", text, "--rules=sudoc")
    assert (status, fields) == (
        0,
        [
            "606 ## $3027243087$aViticulture$3027226794$xFrance$2rameau",
            "605 ## $a\x98Le \x9cMonde$2rameau",
        ],
    )
    assert vedette("repair", text.replace("rameau", "RAMEAU"), "--rules=sudoc")[2] == text.encode()


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_SHEET_BYTES", f"N,H\n1,{WINE}\n"),
        ("MAX_WORKBOOK_BYTES", workbook([[WINE]])),
        ("MAX_SHEET_CELLS", workbook([[WINE] + ["x"] * 20])),
    ],
    ids=range(3),
)
def test_a_spreadsheet_past_a_limit_is_refused(vedette, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 10)
    status, said, _ = vedette("validate", content, "--rules=marc21")
    assert (status, "Split it" in said) == (2, True)


def test_a_workbooks_heading_that_a_formula_makes_is_left(vedette):
    made, out = zipfile.ZipFile(io.BytesIO(workbook([["=B1"]]))), io.BytesIO()
    with zipfile.ZipFile(out, "w") as calculated:
        for name in made.namelist():
            cell = f'<c r="A1" t="str"><f>B1</f><v>{WINE}</v></c>'.encode()
            calculated.writestr(name, re.sub(rb'<c r="A1".*?</c>', cell, made.read(name)))
    status, said, written = vedette("repair", out.getvalue(), "--rules=marc21")
    assert (status, "A formula" in said, written) == (2, True, out.getvalue())
