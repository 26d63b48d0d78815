"""The API reference is what the docstrings say, and the docstrings leave nothing out."""

import runpy

import yaml
from helpers import ROOT

import ejrverify as ev

API = runpy.run_path(str(ROOT / "docs" / "make_api.py"))
PUBLIC = {name: value for _, name, value in API["public_names"]()}


def test_each_public_name_is_documented():
    assert [name for name, value in PUBLIC.items() if not API["documentation"](name, value)] == []


def test_each_public_function_has_an_example():
    """The examples are run as doctests."""
    functions = {name: value for name, value in PUBLIC.items() if API["is_function"](value)}
    assert len(functions) > 50
    assert [name for name, value in functions.items() if ">>>" not in (value.__doc__ or "")] == []


def test_the_page_is_up_to_date():
    assert API["PAGE"].read_text("utf-8") == API["page"](), "run `make api`"


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == ev.__version__
