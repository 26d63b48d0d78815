"""The examples in docstrings may write files, so each runs in an empty folder."""

import pytest


@pytest.fixture(autouse=True)
def _doctests_in_an_empty_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


def pytest_collection_modifyitems(items):
    """The examples that convert to and from other libraries need those libraries."""
    for item in items:
        if item.name.startswith("ejrverify.formats.peers."):
            item.add_marker(pytest.mark.peer)
