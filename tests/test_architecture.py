import ast
from pathlib import Path

from conftest import ROOT

PACKAGE = ROOT / "wecp"

#: From the bottom up. A module imports from its own folder and from lower layers.
LAYERS = [
    "errors",
    "limits",
    "instance",
    "ranged",
    "result checker/ runtime/ structures/",
    "reductions/ generate",
    "encodings/",
    "linear/",
    "bounds/",
    "tracking/ formats/reading/ formats/writing/",
    "formats/tables/ formats/solutions/ formats/solvers/ plotting/",
    "formats/graphs/",
    "formats/ formats/sets/",
    "backends/ heuristics/ proofs/",
    "fitting/",
    "auto/ analysis/",
    "solve",
    "fit solutions",
    "batch crosscheck/",
    "interface/",
    "__init__",
    "cli/",
    "__main__",
]
LEVELS = {place: level for level, places in enumerate(LAYERS) for place in places.split()}


def place_of(path):
    """A module's folder or, at the top of the package, its own name."""
    if path.parent == PACKAGE:
        return path.stem
    folder = path.parent.relative_to(PACKAGE)
    return f"{folder if folder.parts[0] == 'formats' else folder.parts[0]}/"


def file_of(name):
    """The module that defines a dotted name."""
    path = ROOT / Path(*name.split("."))
    files = (f for p in (path, path.parent) for f in (p.with_suffix(".py"), p / "__init__.py"))
    return next(file for file in files if file.exists())


def imports():
    """Each importing place, with a place that it imports."""
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = (prefix + alias.name for alias in node.names)
                own = (name for name in names if name.startswith("wecp."))
                yield from ((place_of(path), place_of(file_of(name))) for name in own)


def test_imports_run_one_way():
    """But for the methods of an answer, which import its views when they are called."""
    upwards = {(a, b) for a, b in imports() if a != b and LEVELS[b] >= LEVELS[a]}
    assert upwards == {("result", b) for b in ("interface/", "formats/solutions/", "plotting/")}


def test_the_checker_imports_only_data_types():
    imported = {b for a, b in imports() if a == "checker/"}
    assert imported <= {"checker/", "errors", "limits", "instance", "ranged", "result"}


def test_no_solver_imports_the_checker():
    """Only what hands an answer to the user calls it, and that to have the answer checked."""
    users = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if "wecp.checker" in path.read_text()
    }
    others = {
        name
        for name in users
        if not name.startswith(
            ("checker/", "cli/", "proofs/", "formats/", "plotting/", "interface/")
        )
    }
    assert others == {
        "solve.py",
        "fit.py",
        "analysis/report.py",
        "analysis/products.py",
        "backends/exchange.py",
    }
    assert not any("ceiling" in path.read_text() for path in (PACKAGE / "checker").glob("*.py"))


def test_the_top_of_the_package_stays_small():
    assert len(list(PACKAGE.glob("*.py"))) <= 12


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert all((PACKAGE / folder).is_dir() for folder in folders)
