"""The manual's examples run, and its links lead somewhere."""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from conftest import ROOT

import wecp

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("encodings/*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.slow
@pages_with("console")
def test_commands(page, need):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        need(command.split()[0])
        ran = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
        assert ran.returncode == int(command.partition("# exits ")[2] or 0), ran.stderr
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(expected, ran.stdout, flags), ran.stdout


@pytest.mark.slow
@pages_with("pycon")
def test_python(page):
    examples = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch, capsys):
    """Each cell prints what the notebook shows."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path / "docs")
    cells, names = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text())["cells"], {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        exec("".join(cell["source"]), names)
        shown = [
            line for out in cell["outputs"] if out.get("name") == "stdout" for line in out["text"]
        ]
        assert capsys.readouterr().out == "".join(shown)
    assert len(pyplot.get_fignums()) == 2
    pyplot.close("all")


def test_the_backend_example(tmp_path, monkeypatch):
    page = ROOT / "docs" / "crosscheck.md"
    (tmp_path / "my_package.py").write_text(*blocks(page, "python"))
    (info := tmp_path / "my_package-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my_package\nVersion: 1\n")
    entry_points = blocks(page, "toml")[0].replace("project.entry-points.", "").replace('"', "")
    (info / "entry_points.txt").write_text(entry_points)
    monkeypatch.syspath_prepend(tmp_path)
    assert wecp.solve(nx.cycle_graph(5), backend="triangle-free").size == 5
    assert wecp.solve(nx.cycle_graph(3), backend="triangle-free").status == "unknown"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
