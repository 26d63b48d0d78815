"""A pytest plugin that keeps only the tests which a new rule or axiom can affect.

pytest -p catalogue_wide --added=NAME
"""

import inspect
import re

_CATALOGUES = re.compile(r"\b(RULES|AXIOMS|AUDITED|BUILT_IN|CATALOGUE)\b(?![\[}])")


def pytest_addoption(parser):
    parser.addoption("--added", action="append", default=[], help="A new rule or axiom.")


def pytest_collection_modifyitems(config, items):
    items[:] = [item for item in items if _is_affected(item, config.getoption("added"))]


def _is_affected(item, added):
    """It is run for one of the new names, or its body goes through a whole catalogue."""
    if any(name in item.name for name in added):
        return True
    if not hasattr(item, "function"):
        return False
    body = inspect.getsource(item.function).partition(f"def {item.function.__name__}")[2]
    return bool(_CATALOGUES.search(body))
