import ast
from pathlib import Path

import wecp

LAYERS = [
    "errors limits deadline decimals jit",
    "instance",
    "arrays result options steps bitsets simplex generate workers",
    "verify witnesses remote residual",
    "reductions",
    "bounds.edges",
    "encodings",
    "bounds mip formats board",
    "fitting convert reasons certificate plot",
    "programs",
    "backends heuristics exchange",
    "auto",
    "solve",
    "batch crosscheck",
    "cli",
]


def imports_by_module():
    package = Path(wecp.__file__).parent
    for path in package.rglob("*.py"):
        nodes = [n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)]
        names = [f"{n.module}.{alias.name}" for n in nodes for alias in n.names]
        own = [name[5:] for name in names if name.startswith("wecp.") and "__" not in name]
        yield ".".join(path.relative_to(package).with_suffix("").parts), own


def place(module):
    known = ((name, level) for level, names in enumerate(LAYERS) for name in names.split())
    return next((level, name) for name, level in known if f"{module}.".startswith(f"{name}."))


def test_imports_run_one_way():
    for module, imported in imports_by_module():
        for name in imported if not module.startswith("__") else ():
            assert place(name)[0] < place(module)[0] or place(name) == place(module), (module, name)


def test_the_verifiers_import_only_data_types():
    imported = dict(imports_by_module())
    for name in imported["verify"] + imported["witnesses"]:
        assert name.partition(".")[0] in ("errors", "instance", "result", "decimals")


def test_the_public_names():
    """A released name is a promise, so this list may only grow, and only on purpose."""
    assert " ".join(name for name in wecp.__all__ if hasattr(wecp, name)) == (
        "Backend Clique GaveUp InputError Instance Result SolverError Status VerificationError "
        "WecpError read solve solve_many verify"
    )
