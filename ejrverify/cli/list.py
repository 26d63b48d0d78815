"""The command `list`."""

from collections.abc import Iterator

from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.cli.frame import OK, Response
from ejrverify.core.elections.domains import DOMAINS
from ejrverify.rules.catalogue import FAMILIES, RULES
from ejrverify.views.blocks import Block, Table

__all__ = ["list_"]

_FAMILY = "With these weights for a voter's winners, as in {family}:1,1/2,1/3; later ones are 0"
_YOURS = "FILE.py:FUNCTION"


def list_() -> Response:
    """List the rules, the axioms and the domains, a line each.

    \b
    Example:
      ejrverify list
    """
    kinds = {
        "rules": {
            **{name: rule.summary for name, rule in RULES.items()},
            **{f"{family}:W": _FAMILY.format(family=family) for family in FAMILIES},
            "abcvoting:RULE_ID": "Any rule that abcvoting computes without a licensed solver",
            _YOURS: "Your function of an election, which returns a committee or all the tied ones",
        },
        "axioms": {
            **{name: axiom.summary for name, axiom in BUILT_IN.items()},
            _YOURS: "Your function of an election and a committee, which returns whether it holds",
        },
        "domains": {
            **{name: domain.summary for name, domain in DOMAINS.items()},
            "max-approvals=N": "Nobody approves more than N candidates",
            _YOURS: "Your function of an election, which returns whether it is in the domain",
        },
    }

    def document() -> dict[str, list[dict[str, str]]]:
        return {
            kind: [{"name": name, "summary": summary} for name, summary in entries.items()]
            for kind, entries in kinds.items()
        }

    def shown() -> Iterator[Block]:
        for kind, entries in kinds.items():
            yield Table([kind, ""], list(entries.items()), "ll")

    return Response(OK, document, shown)
