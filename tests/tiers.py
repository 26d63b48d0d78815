"""One randomised test for both tiers."""

import pytest


def runs(quick, slow):
    """Gives a test the argument `runs`: a few in `make test`, and many in `make test-all`."""
    return pytest.mark.parametrize("runs", [quick, pytest.param(slow, marks=pytest.mark.slow)])
