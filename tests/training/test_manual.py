import re
from pathlib import Path

from cataloguing.training.authoring import import_course


def test_the_course_in_the_manual_imports(db):
    page = (Path(__file__).parents[2] / "docs" / "training.md").read_text(encoding="utf-8")
    [written] = re.findall(r"```toml\n(.*?)```", page, re.S)
    assert [one.id for one in import_course(written.encode(), by=None).exercises] == [
        "local-names.papineau"
    ]
