"""No module imports itself by way of others: at its top, inside a function, for a type, or through a package."""

import graphlib

import grimp
import pytest

from needlemg import cli, formats

# The packages that import their own modules by name, which no reading of the source shows
BY_NAME = {
    "needlemg.formats": formats.MODULES.values(),
    "needlemg.cli": [command.name for command in cli.app.registered_commands],
}


def packages_around(module):
    parts = module.split(".")
    return {".".join(parts[:length]) for length in range(1, len(parts))}


def circle_in(*roots):
    """Importing a.b.c first runs a/b/__init__.py, unless the importer is in a.b, where that has begun already."""
    graph = grimp.build_graph(*roots, cache_dir=None)
    runs = {}
    for module in graph.modules:
        imported = graph.find_modules_directly_imported_by(module)
        imported |= {f"{module}.{name}" for name in BY_NAME.get(module, ())}
        entered = {package for each in imported for package in packages_around(each)}
        runs[module] = imported | (entered - packages_around(module) - {module})
    try:
        graphlib.TopologicalSorter(runs).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def test_there_is_no_circle():
    circle = circle_in("needlemg", "needlemg_sim")
    assert not circle, " imports ".join(circle)


@pytest.mark.parametrize(
    ("text_package", "times", "circle"),
    [
        ("import toy.times", "from toy.text.cells import limit", {"toy.text", "toy.times"}),
        ("import toy.times", "def read():\n    import toy.text", {"toy.text", "toy.times"}),
        ("import toy.times", "if TYPE_CHECKING:\n    import toy.text", {"toy.text", "toy.times"}),
        ("import toy.text.cells", "from toy.text.cells import limit", set()),
    ],
    ids=["through a package", "in a function", "for a type", "none"],
)
def test_each_kind_of_circle_is_seen(tmp_path, monkeypatch, text_package, times, circle):
    (tmp_path / "toy" / "text").mkdir(parents=True)
    for name, source in {"__init__": "", "times": times, "text/__init__": text_package, "text/cells": ""}.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert set(circle_in("toy")) == circle
