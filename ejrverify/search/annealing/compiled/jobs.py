"""A job: a layout as the compiled code reads it, with the ballots that are being annealed."""

from typing import Any

import numpy as np

from ejrverify.axioms.planting.layouts import (
    MAX_CANDIDATES,
    MAX_LEGS,
    MAX_LISTED,
    MAX_PARTS,
    MAX_ROWS,
)

__all__ = ["JOB", "POOL", "Job"]

#: The tie-breakings that the cost looks at, when every outcome must fail.
POOL = 4

JOB = np.dtype(
    [
        # The addresses of the rule's step and of the function that calls it, and their kind.
        ("step", "i8"),
        ("leg_cost", "i8"),
        ("in_rounds", "i8"),
        ("removes", "i8"),
        # The layout, and the fields of its parts and legs.
        ("m", "i8"),
        ("longest", "i8"),
        ("has_menu", "i8"),
        ("floor", "i8"),
        *((name, "i8", MAX_PARTS) for name in ("free", "wanted", "held", "least", "most")),
        *((name, "i8", MAX_PARTS) for name in ("gain", "spared")),
        ("legs", "i8"),
        *((name, "i8", MAX_LEGS) for name in ("k", "barred", "strict", "parts")),
        ("has_tables", "i8"),
        ("acceptable", "u1", (MAX_LEGS, 1 << MAX_LISTED)),
        # The rows, and each leg's approvals.
        ("size", "i8"),
        *((name, "i8", MAX_ROWS) for name in ("ballot", "weight", "part")),
        ("approvals", "f8", (MAX_LEGS, MAX_CANDIDATES)),
        # The latest move.
        ("source", "i8"),
        ("target", "i8"),
        ("amount", "i8"),
        # The run.
        ("steps", "i8"),
        ("hot", "f8"),
        ("cold", "f8"),
        ("random", "u8"),
        ("first_ties", "i8", MAX_LEGS),  # the tie-breaking of a leg that is not strict
        ("pool", "i8", POOL),
        ("for_ties", "f8"),  # the part of the latest cost that is due to ties alone
        ("tried", "i8"),
    ],
    align=True,
)

#: A record of the type JOB.
Job = Any
