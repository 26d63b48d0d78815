"""A sequential rule part-way through: its state, the paper's levels, and the paper's invariants."""
