"""Which axioms of one committee imply which: `diagram` has the question and its answers."""
