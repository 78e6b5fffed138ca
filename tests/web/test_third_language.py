"""A language is a `.po` file and words in TOML, with no change of code or schema."""

import shutil
import sys
from pathlib import Path

import httpx
from babel.messages import Catalog
from babel.messages.mofile import write_mo

from tests.installation import Installation

ROOT = Path(__file__).parents[2]
RULES = """
name = "unsere"
extends = "marc21"
[rules.final-punctuation]
message.de = "Am Ende fehlt ein Punkt."
"""
GERMAN = {
    "Worklist": "Arbeitsliste",
    "Added {name} as {role}": "{name} als {role} angelegt",
    "administrator": "Verwalter",
}


def test_german_reaches_pages_findings_and_stored_messages(tmp_path):
    for folder in ("cataloguing", "templates", "static", "fixtures"):
        shutil.copytree(ROOT / folder, tmp_path / "copy" / folder)
    catalog = Catalog("de")
    for english, german in GERMAN.items():
        catalog.add(english, german)
    (folder := tmp_path / "copy/cataloguing/locale/de/LC_MESSAGES").mkdir(parents=True)
    with (folder / "django.mo").open("wb") as file:
        write_mo(file, catalog)
    command = [sys.executable, "-m", "cataloguing.site"]
    with Installation(
        tmp_path / "data", command=command, PYTHONPATH=str(tmp_path / "copy")
    ) as made:
        (rules := made.already_migrated().folder / "unsere.toml").write_text(RULES)
        made.run("import_records", "-", "--rules", rules, given="650 #0 $aWein")
        server = made.serve("--workers=0")
        with httpx.Client(
            base_url=server.address, headers={"Accept-Language": "de"}, trust_env=False
        ) as browser:
            assert 'lang="fr"' in browser.get("/sign-in/").text
            given = {"username": "admin", "password": server.password}
            browser.post(
                "/sign-in/", data=given | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            )
            worklist = browser.get("/worklist/").text
            assert "Arbeitsliste" in worklist
            assert "Am Ende fehlt ein Punkt." in worklist
            assert "admin als Verwalter angelegt" in browser.get("/audit/").text
