"""The main journey from an installed copy, far from the checkout. Nothing is downloaded."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from lxml import html

from tests.catalogue import marc
from tests.installation import Installation

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir", "--quiet"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a fresh clone would have it, without compiled translations."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("cataloguing", "templates", "static", "fixtures"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc", "*.mo"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *step, cwd=folder)
    return folder


@pytest.fixture(params=["wheel", "git"])
def installed(request, repository, tmp_path):
    source, target = f"git+{repository.as_uri()}", tmp_path / "packages"
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=repository)
        [source] = tmp_path.glob("*.whl")
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, source, cwd=tmp_path)
    command = [sys.executable, str(target / "bin" / "vedette")]
    with Installation(tmp_path / "data", command=command, PYTHONPATH=str(target)) as installation:
        where = "from django.conf import settings; print(settings.ASSETS_DIR)"
        assets = installation.run("shell", "--no-imports", "--command", where).stdout
        assert assets.startswith(f"{target}{os.sep}"), "the checkout is standing in for the copy"
        yield installation


def test_it_serves_imports_validates_and_exports(installed):
    with httpx.Client(base_url=installed.serve("--demo").address, trust_env=False, timeout=60) as web:  # fmt: skip
        page = html.fromstring(web.get("/", headers={"Accept-Language": "fr"}).text)
        assert "Aller au contenu" in page.text_content()
        assets = page.xpath("//script/@src | //link/@href")
        others = ["/training/lessons/marc21.first-heading/", "/api/v1/openapi.json"]
        assert assets and {web.get(path).status_code for path in assets + others} == {200}

    record = marc("b1", "600 16 $aFerron, Jacques,$d1921-1985")
    (installed.folder / "in.mrc").write_bytes(record.content)
    installed.run("import_records", "in.mrc")
    [judged] = installed.json("validate", "in.mrc")
    assert judged["repaired"] == "600 16 $aFerron, Jacques,$d1921-1985."
    installed.run("export_records", "-o", "out.mrc", "--format", "marc21")
    exported = (installed.folder / "out.mrc").read_bytes()
    assert b"demo01" in exported and exported.endswith(record.content)
