"""The measuring scripts use the package's insides, and so must follow its changes."""

import runpy

import pytest
from conftest import ROOT

SCRIPTS = ROOT / "scripts"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "arguments"),
    [("building", ["6"]), ("solving", []), ("copies", []), ("reading", [])],
)
def test_each_ratio_is_printed(target, arguments, tmp_path, capsys):
    (graph := tmp_path / "kite.txt").write_text("a b 1\na c 1\nb c 1\nb d 1\nc d 1\nd e 1\n")
    runpy.run_path(str(SCRIPTS / "ratios.py"))[target](str(graph), *arguments)
    assert ": ratio " in capsys.readouterr().out
