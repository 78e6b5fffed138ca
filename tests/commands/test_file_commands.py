import os

import pytest

from tests.catalogue import file_of, marc


def test_validate_gives_an_object_for_each_heading_and_the_worst_status(installation):
    lines = "600 16 $aFerron, Jacques,$d1921-1985\n\n650 #0 $aVines$zItaly.\n"
    faulty, clean = installation.json(
        "validate", "-", "--rules", "marc21", "--dash", "--", given=lines
    )
    [finding] = faulty["findings"]
    assert (finding["rule"], finding["severity"], finding["subfield"]) == (
        "final-punctuation",
        "warning",
        1,
    )
    assert faulty["repaired"] == "600 16 $aFerron, Jacques,$d1921-1985."
    assert (clean["record"], clean["display"], clean["findings"]) == ("3", "Vines--Italy.", [])
    assert (
        "[required-subfield]"
        in installation.run("validate", "-", "--rules=marc21", given="600 10 $xA.", status=1).stdout
    )


def test_bad_input_gets_its_cause_and_place_and_spares_the_rest(installation, tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    done = installation.run(
        "validate",
        tmp_path / "a.pdf",
        "absent.mrc",
        "-",
        "--rules=marc21",
        "--json",
        given="hello\n650 #0 $aVines.",
        status=2,
    )
    for said in (
        "a.pdf: The file is a PDF",
        "absent.mrc: Cannot be opened",
        "-, line 1: This is not a coded field",
    ):
        assert said in done.stderr
    assert done.stdout.count("\n") == 1
    assert (
        "no rule set named “marc22”"
        in installation.run("validate", "-", "--rules=marc22", status=2).stderr
    )
    assert "--rules" in installation.run("validate", "-", given="650 #0 $aVines.", status=2).stderr


def test_validate_reads_the_format_and_types_from_the_records(installation, tmp_path):
    pictured = "600 1# $311907966$aHugo"
    records = [
        marc(kind, pictured, format="intermarc", document_type=kind) for kind in ("IMP", "IF")
    ]
    records.append(marc("c", "600 10 $aHugo, Victor$d1802-1885", omits_punctuation=True))
    (path := tmp_path / "in.mrc").write_bytes(file_of(*records))
    answers = installation.json("validate", path, status=1)
    assert [(one["record"], len(one["findings"])) for one in answers] == [
        ("IMP", 1),
        ("IF", 0),
        ("c", 0),
    ]


def test_repair_changes_only_faulty_headings_even_in_place(installation, tmp_path):
    sound, broken = marc("b1", "650 #0 $aVines.").content, b"00030nam a2200099   4500245009\x1d"
    (path := tmp_path / "in.mrc").write_bytes(sound + broken + marc("b2", "650 #0 $aWine").content)
    assert (
        "record 2 (copied as it is)"
        in installation.run("repair", path, "-o", path, status=2).stderr
    )
    assert path.read_bytes() == sound + broken + marc("b2", "650 #0 $aWine.").content


def test_import_then_export_gives_the_file_back(installation, tmp_path):
    (path := tmp_path / "in.mrc").write_bytes(file_of(marc("b1", "650 #0 $aVines"), marc("b2")))
    assert (
        "2 loaded, 0 updated, 0 unchanged, 0 refused"
        in installation.run("import_records", path).stdout
    )
    installation.run("export_records", "-o", tmp_path / "out.mrc")
    assert (tmp_path / "out.mrc").read_bytes() == path.read_bytes()
    assert (
        "No such file"
        in installation.run("export_records", "-o", "/absent/out.mrc", status=2).stderr
    )


def test_the_first_start_alone_prints_a_random_password(installation):
    first, second = installation.serve("--workers=0"), installation.serve("--workers=0")
    assert (len(first.password), second.password) == (16, None)
    taken = installation.run("serve", "--port", first.address.rpartition(":")[2], status=2)
    assert "Try another --port" in taken.stderr


def test_convert_gives_a_list_on_standard_output_and_its_losses_beside_it(installation):
    line, options = (
        "600 10 $aRoy, Jo,$edepicted.",
        ("convert", "-", "--rules=marc21", "--to=unimarc"),
    )
    done = installation.run(*options, given=line)
    assert (done.stdout, "loss: Not carried: $e" in done.stderr) == ("600 #1 $aRoy$bJo$2lc\n", True)
    assert installation.json(*options, given=line)[0].keys() >= {
        "record",
        "field",
        "converted",
        "losses",
        "notes",
    }


def test_a_file_name_need_not_be_utf8(installation, tmp_path):
    file = tmp_path / os.fsdecode(b"\xe9t\xe9 100%41.txt")
    file.write_text("600 10 $aWoolf, Virginia.\n")
    assert "1 loaded" in installation.run("import_records", file, "--rules", "marc21").stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("repair", "-", "-o", "-", "--only", "nonsense"), "No rule has this id"),
        (("export_records", "-o", "-", "--import", "999"), "No such import"),
        (("add_user", "", "--role", "cataloguer"), "letters, digits"),
    ],
)
def test_a_name_that_stands_for_nothing_is_refused(installation, arguments, said):
    assert said in installation.run(*arguments, status=2).stderr


def test_an_empty_file_does_not_pass_in_silence(installation):
    assert "no subject heading" in installation.run("validate", "-", "--json").stderr
