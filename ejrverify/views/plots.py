"""The pictures, and among them an election's ballots. Each is a matplotlib Figure."""

from collections.abc import Iterable
from fractions import Fraction

from matplotlib.patches import Patch

from ejrverify.arithmetic.display import show
from ejrverify.axioms import Verdict, check
from ejrverify.elections.election import Ballot, Election
from ejrverify.questions.certificates import Counterexample
from ejrverify.views.blocks import printable
from ejrverify.views.findings import caveat, conditions
from ejrverify.views.lattice_plot import plot_lattice
from ejrverify.views.picture import (
    BLUE,
    LEGEND,
    PLAIN,
    VERMILION,
    Picture,
    label,
    symbol,
)
from ejrverify.views.rounds_plot import plot_supports

__all__ = ["plot_ballots", "plot_lattice", "plot_supports"]

_MAX_BALLOTS, _MAX_COLUMNS = 40, 40


def plot_ballots(
    subject: Election | Verdict | Counterexample, committee: Iterable[str] | None = None
) -> Picture:
    """The ballot matrix, with the committee and the deprived group marked.

    An election with a committee is checked for EJR. A large one is cut, and the title says so.
    """
    if isinstance(subject, Election) and committee is not None:
        subject = check(subject, committee, "ejr")
    election = subject if isinstance(subject, Election) else subject.election
    winners = getattr(subject, "committee", ()) if subject is not election else ()
    witness = getattr(subject, "witness", None)
    group, wanted = set(getattr(witness, "ballots", ())), getattr(witness, "candidates", ())

    # The voters' order may matter to a rule, so it is kept wherever all rows fit.
    deprived_ballots = {election.ballots[i].approves for i in group}
    fits = len(election.rows) <= _MAX_BALLOTS
    ballots = [
        Ballot(Fraction(w), a) for w, a in (election.in_order() if fits else election.ballots)
    ]
    group = {i for i, ballot in enumerate(ballots) if ballot.approves in deprived_ballots}
    rows = sorted(range(len(ballots)), key=lambda i: (i not in group, -ballots[i].weight))
    rows = sorted(rows[:_MAX_BALLOTS])
    support = election.tally.support
    ranked = sorted(support, key=lambda c: (c not in wanted, c not in winners, -support[c]))
    columns = election.ordered(ranked[:_MAX_COLUMNS])

    picture = Picture(figsize=(1.2 + 0.36 * len(columns), 1 + 0.27 * len(rows)))
    axes = picture.add_subplot()
    for x, c in enumerate(columns):
        if c in winners:
            axes.axvspan(x - 0.45, x + 0.45, color="#DCEEF9", linewidth=0, zorder=0)
    for y, i in enumerate(rows):
        xs = [x for x, c in enumerate(columns) if c in ballots[i].approves]
        colour, marker = (VERMILION, "D") if i in group else ("#333333", "o")
        axes.axhline(y, color="#E4E4E4", linewidth=0.6, zorder=1)
        axes.scatter(xs, [y] * len(xs), s=42, color=colour, marker=marker, zorder=2)
    labels = [label(election, c) for c in columns]
    turned: dict = {"rotation": 60, "ha": "left"} if max(map(len, labels)) > 3 else {}
    axes.set_xticks(range(len(columns)), labels, fontsize=9, **turned, **PLAIN)
    for tick, c in zip(axes.get_xticklabels(), columns, strict=True):
        tick.set(color=BLUE if c in winners else VERMILION if c in wanted else "black")
    axes.set_yticks(
        range(len(rows)), [f"{show(ballots[i].weight, 10)} ×" for i in rows], fontsize=9
    )
    axes.set(xlim=(-0.6, len(columns) - 0.4), ylim=(len(rows) - 0.4, -0.6))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)

    title = _ballots_title(subject)
    if (len(rows), len(columns)) != (len(ballots), election.m):
        title += (
            f"\n{len(rows)} of {len(ballots):,} ballots, {len(columns)} of {election.m} candidates"
        )
    axes.set_title(title, fontsize=10, **PLAIN)
    key = [Patch(color="#DCEEF9", label="committee")] if winners else []
    deprived = [symbol(VERMILION, "D", "deprived group")] if group else []
    handles = [symbol("#333333", "o", "approval"), *deprived, *key]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, **LEGEND)
    return picture


def _ballots_title(subject: Election | Verdict | Counterexample) -> str:
    if isinstance(subject, Election):
        return f"n = {show(subject.n)}, m = {subject.m}"
    size = f"k = {subject.election.k}, n = {show(subject.election.n)}"
    if isinstance(subject, Counterexample):
        axiom = subject.definition.label + conditions(subject.quota, subject.domain)
        title = printable(f"{subject.rule} fails {axiom} ({size})")
        return f"{title}\n{caveat(subject.unchecked)}".rstrip()
    word = {True: "holds", False: "fails", None: "is undecided"}[subject.holds]
    return printable(f"{subject.definition.label} {word}{conditions(subject.quota)} ({size})")
