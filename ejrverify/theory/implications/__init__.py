"""Which axioms of one committee imply which.

`diagram` has the question and its answers, `separation` the certificate of a refuted arrow,
`separating` the search for one, and `sources` the ways in which examples are proposed.
"""

from ejrverify.theory.implications.diagram import Implication, Implications, implications
from ejrverify.theory.implications.separation import Separation

__all__ = ["Implication", "Implications", "Separation", "implications"]
