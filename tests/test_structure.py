"""The examples in docstrings run, and no module imports itself by way of others."""

import doctest
import graphlib
import importlib
import pkgutil

import grimp
import pytest

from cataloguing import headings, marcfiles

EXPORTED = {
    name: getattr(package, name) for package in (headings, marcfiles) for name in package.__all__
}
MODULES = [
    found.name
    for package in (headings, marcfiles)
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]


@pytest.mark.parametrize("package", ["cataloguing.headings", "cataloguing.marcfiles"])
def test_the_examples_in_docstrings_are_true(package):
    results = [
        doctest.testmod(importlib.import_module(name), extraglobs=EXPORTED)
        for name in (package, *MODULES)
        if name.startswith(package)
    ]
    assert sum(one.attempted for one in results) > 10
    assert sum(one.failed for one in results) == 0


def test_no_import_goes_in_a_circle():
    graph = grimp.build_graph("cataloguing", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)
