"""The layers of `docs/architecture.md`. Imports inside functions count like any other."""

import ast
from functools import cache
from pathlib import Path

import networkx as nx
from conftest import ROOT

PACKAGE = ROOT / "wecp"

#: From the bottom up. A module imports from its own place and from lower layers.
LAYERS = [
    "errors",
    "limits",
    "instance",
    "ranged",
    "answers",
    "runtime/ structures/",
    "checker/",
    "reductions/ generate",
    "encodings/",
    "bounds/",
    "tracking/ formats/reading/ formats/writing/",
    "formats/tables/ formats/solvers/ formats/plotting/",
    "formats/graphs/",
    "formats/readers/",
    "formats/",
    "formats/solutions/",
    "formats/sets/",
    "result backends/",
    "backends/fpt/ backends/sat/ backends/ilp/",
    "backends/external/",
    "auto/",
    "exchange/ fitting/ analysis/",
    "solve",
    "fit solutions",
    "batch",
    "comparing/",
    "interface/",
    "__init__",
    "cli/",
    "__main__",
]
LEVELS = {place: level for level, places in enumerate(LAYERS) for place in places.split()}


def place_of(path):
    """A module's innermost folder that has a layer or, at the top of the package, its own name."""
    folders = (f"{folder.as_posix()}/" for folder in path.relative_to(PACKAGE).parents)
    return next((folder for folder in folders if folder in LEVELS), path.stem)


def file_of(name):
    """The module that defines a dotted name."""
    path = ROOT / Path(*name.split("."))
    files = (f for p in (path, path.parent) for f in (p.with_suffix(".py"), p / "__init__.py"))
    return next(file for file in files if file.exists())


@cache
def imports():
    """The modules as a graph, with an arc from each to those that it imports."""
    graph = nx.DiGraph()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = (prefix + alias.name for alias in node.names)
                graph.add_edges_from((path, file_of(n)) for n in names if n.startswith("wecp."))
    return graph


def imports_between_places():
    return {(place_of(a), place_of(b)) for a, b in imports().edges if place_of(a) != place_of(b)}


def test_no_circle_of_imports():
    assert [files for files in nx.strongly_connected_components(imports()) if len(files) > 1] == []


def test_imports_run_down_the_layers():
    assert {(a, b) for a, b in imports_between_places() if LEVELS[b] >= LEVELS[a]} == set()


def test_the_checker_imports_only_data_types_and_the_compiler():
    own = {path for path in imports() if place_of(path) == "checker/"}
    imported = {path.stem for path in nx.node_boundary(imports(), own)}
    assert imported <= {"errors", "limits", "instance", "ranged", "answers", "jit"}
    assert not any("ceiling" in path.read_text() for path in own)


def test_no_solver_imports_the_checker():
    """Only what hands an answer to the user calls it, and that to have the answer checked."""
    users = {a for a, b in imports_between_places() if b == "checker/"}
    solvers = ("reductions/", "encodings/", "bounds/", "backends/", "auto/", "fitting/")
    assert [place for place in users if place.startswith(solvers)] == []


def test_the_top_of_the_package_stays_small():
    assert len(list(PACKAGE.glob("*.py"))) <= 13
    assert len(list(PACKAGE.glob("*/__init__.py"))) <= 16


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert all((PACKAGE / folder).is_dir() for folder in folders)
