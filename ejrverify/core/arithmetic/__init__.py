"""The numbers that rules compute with.

A rule sees a `Number`, which adds, multiplies and compares like the Fraction that it stands for,
and a `Column`, which holds one for each ballot. Whether it is stored as a Fraction or as an
`Enclosure` is settled here, so no rule is written twice.
"""

from ejrverify.core.arithmetic.column import Column
from ejrverify.core.arithmetic.enclosure import Enclosure, Number, may_equal
from ejrverify.core.arithmetic.scores import Scores

__all__ = ["Column", "Enclosure", "Number", "Scores", "may_equal"]
