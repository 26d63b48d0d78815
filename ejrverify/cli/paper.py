"""The command `paper`."""

from collections.abc import Iterator
from typing import Any

from ejrverify.cli.frame import (
    OK,
    REFUTED,
    Response,
)
from ejrverify.views.blocks import Block, Line, Table

__all__ = ["paper"]


def paper() -> Response:
    """Recompute every numerical claim of the paper, and list its slips.

    \b
    Example:
      ejrverify paper
    """
    from ejrverify.paper import SLIPS, claims

    found = claims()
    wrong = frozenset(i for i, claim in enumerate(found) if not claim.agrees)

    def document() -> dict[str, Any]:
        return {
            "agrees": not wrong,
            "claims": [claim._asdict() | {"agrees": claim.agrees} for claim in found],
            "slips": [dict(zip(("where", "printed", "meant"), s, strict=True)) for s in SLIPS],
        }

    def shown() -> Iterator[Block]:
        rows = [[*claim, "ok" if claim.agrees else "MISMATCH"] for claim in found]
        yield Table(["where", "claim", "paper", "ours", ""], rows, "lllll", wrong)
        yield Line(f"{len(found) - len(wrong)} of {len(found)} claims agree. The slips:", "title")
        yield Table(["where", "printed", "meant"], SLIPS, "lll")

    return Response(REFUTED if wrong else OK, document, shown)
