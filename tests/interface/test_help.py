"""Each public name has a complete `help()`, whose example runs."""

import doctest
import inspect
import re
import runpy
import shutil

import pytest
from conftest import ROOT

import wecp

REFERENCE = runpy.run_path(str(ROOT / "scripts" / "reference.py"))
PUBLIC = dict(REFERENCE["public_names"]())


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_help(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(thing := PUBLIC[name])
    if inspect.isfunction(thing) and inspect.signature(thing).parameters:
        arguments = re.search(r"Args:\n(.*?)\nReturns:.*\nRaises:", text, re.DOTALL)[1]
        described = re.findall(r"\w+", " ".join(re.findall(r"^    (\S[^:]*):", arguments, re.M)))
        assert sorted(described) == sorted(inspect.signature(thing).parameters)
    example = doctest.DocTestParser().get_doctest(text, {"wecp": wecp}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, attempted > 0) == (0, True)


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs" / "api.md").read_text() == REFERENCE["page"](), "run scripts/reference.py"
