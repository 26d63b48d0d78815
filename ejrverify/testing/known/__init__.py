"""The atlas's best counterexamples, which `make atlas` writes here. No search reads them."""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ejrverify.axioms import Axiom, implies
from ejrverify.axioms.comparisons.pairs import Case
from ejrverify.core.elections.election import Election
from ejrverify.formats import parse
from ejrverify.paper import example_1, example_2

__all__ = ["hard_cases", "hard_elections"]


class _Known(NamedTuple):
    #: RULE_AXIOM_kK, after what fails.
    name: str
    ties: str
    elections: tuple[Election, ...]

    @property
    def axiom(self) -> str:
        return self.name.split("_")[1]


def hard_elections() -> dict[str, Election]:
    """Named RULE_AXIOM_kK after what fails on them however ties are broken, fewest seats first."""
    single = (known for known in _all_known() if len(known.elections) == 1)
    return {known.name: known.elections[0] for known in single if known.ties == "all"}


def hard_cases(axiom: Axiom) -> list[Case]:
    """What to try for this axiom: all the single elections, or the pairs that are its own."""
    if axiom.comparison and axiom.own_code:
        own = (known for known in _all_known() if implies(axiom.name, known.axiom))
        return [axiom.comparison.change.between(known.elections) for known in own]
    return list(dict.fromkeys(k.elections[0] for k in _all_known() if len(k.elections) == 1))


@cache
def _all_known() -> list[_Known]:
    entries = json.loads(files(__name__).joinpath("atlas.json").read_text("utf-8"))
    found = [_Known(name, ties, tuple(map(parse, texts))) for name, ties, texts in entries]
    found.append(_Known("hare-av_ejr_k7", "all", (example_1(),)))
    found.append(_Known("phragmen-stv_ejr_k18", "all", (example_2(),)))
    return sorted(found, key=lambda known: (known.elections[0].k, known.name))
