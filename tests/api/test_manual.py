import doctest
from pathlib import Path


def test_the_library_examples_print_what_the_manual_says():
    manual = Path(__file__).parents[2] / "docs" / "api.md"
    failed, tried = doctest.testfile(str(manual), module_relative=False, encoding="utf-8")
    assert tried and not failed
