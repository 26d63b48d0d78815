"""For the tests of audits and campaigns, none of which may wait for a budget to run out."""

import time

import pytest

import ejrverify as ev

#: Longer than any test takes on any machine.
AMPLE = 600


def until(condition):
    """An `on_row` that ends an audit as Ctrl-C does."""

    def watch(row):
        if condition(row):
            raise KeyboardInterrupt

    return watch


def first_news(rule, axiom="pareto", **options):
    """The row as soon as its one cell has a counterexample or has cleared some elections."""

    def has_news(row):
        return all(cell.scope for cell in row.cells.values())

    stop = until(has_news)
    options = {"fresh": True, "workers": 1, "budget": AMPLE, "on_row": stop} | options
    return ev.audit(rule, axioms=[axiom], **options).rows[0]


def wait_for(condition):
    for _ in range(20 * AMPLE):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")
