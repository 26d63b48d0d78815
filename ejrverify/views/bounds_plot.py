"""A rule's worst quota for each k, against the Hare and Droop quotas."""

from collections.abc import Iterable

from ejrverify.axioms import get_axiom
from ejrverify.core.errors import InputError
from ejrverify.questions.proofs import Bound
from ejrverify.views.picture import BLUE, GREY, LEGEND, PLAIN, VERMILION, Picture

__all__ = ["plot_bounds"]

#: The quotas' lines reach this far beyond the first and the last k.
_OVERHANG = 0.3


def plot_bounds(bounds: Bound | Iterable[Bound]) -> Picture:
    """Each bound is a point, or a bar from its lower to its upper end."""
    shown = sorted([bounds] if isinstance(bounds, Bound) else bounds, key=lambda bound: bound.k)
    if len({(bound.rule, bound.axiom) for bound in shown}) != 1:
        raise InputError("the plot takes bounds of one rule and one axiom")
    seats = [bound.k for bound in shown]
    lower, upper = [float(b.lower) for b in shown], [float(b.upper) for b in shown]

    picture = Picture(figsize=(5.2, 3.4))
    axes = picture.add_subplot()
    span = [seats[0] - _OVERHANG, *range(seats[0], seats[-1] + 1), seats[-1] + _OVERHANG]
    axes.plot(span, [1] * len(span), color=VERMILION, linestyle="--", label="Hare")
    axes.plot(span, [k / (k + 1) for k in span], color=GREY, linestyle=":", label="Droop")
    axes.plot(seats, lower, color=BLUE, marker="o", markersize=5, label="fails at")
    if lower != upper:
        axes.vlines(seats, lower, upper, color=BLUE)
        axes.plot(seats, upper, "_", color=BLUE, markersize=12, label="holds above")

    title = f"The worst quota of {shown[0].rule} for {get_axiom(shown[0].axiom).label}"
    axes.set_title(title, fontsize=10, **PLAIN)
    axes.set(xlabel="seats k", ylabel="quota, in units of n/k", xticks=seats)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=4, **LEGEND)
    return picture
