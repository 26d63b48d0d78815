"""The pictures, and among them an election's ballots. Each is a matplotlib Figure."""

from collections.abc import Iterable
from fractions import Fraction

from ejrverify.axioms import AxiomLike, Verdict, check
from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Ballot, Election
from ejrverify.questions.counterexamples import Counterexample, PairCounterexample
from ejrverify.views.blocks import printable
from ejrverify.views.bounds_plot import plot_bounds
from ejrverify.views.findings import caveat, conditions
from ejrverify.views.lattice_plot import plot_lattice
from ejrverify.views.matrix import MAX_BALLOTS, draw_matrix, matrix_key, matrix_size, shown_columns
from ejrverify.views.pairs import column_titles, shown_voters
from ejrverify.views.picture import LEGEND, PLAIN, Picture
from ejrverify.views.rounds_plot import plot_supports

__all__ = ["plot_ballots", "plot_bounds", "plot_lattice", "plot_supports"]


def plot_ballots(
    subject: Election | Verdict | Counterexample,
    committee: Iterable[str] | None = None,
    axiom: AxiomLike = "ejr",
) -> Picture:
    """The ballot matrix, with the committee and the deprived group marked.

    An election with a committee is checked for the axiom. A large one is cut, and says so.
    The elections of a pair stand side by side.
    """
    if isinstance(subject, PairCounterexample):
        return _plot_pair(subject)
    if isinstance(subject, Election) and committee is not None:
        subject = check(subject, committee, axiom)
    election = subject if isinstance(subject, Election) else subject.election
    winners = getattr(subject, "committee", ()) if subject is not election else ()
    witness = getattr(subject, "witness", None)
    group, wanted = set(getattr(witness, "ballots", ())), getattr(witness, "candidates", ())

    # The voters' order may matter to a rule, so it is kept wherever all rows fit.
    deprived_ballots = {election.ballots[i].approves for i in group}
    fits = len(election.rows) <= MAX_BALLOTS
    ballots = [
        Ballot(Fraction(w), a) for w, a in (election.in_order() if fits else election.ballots)
    ]
    group = {i for i, ballot in enumerate(ballots) if ballot.approves in deprived_ballots}
    rows = sorted(range(len(ballots)), key=lambda i: (i not in group, -ballots[i].weight))
    rows = sorted(rows[:MAX_BALLOTS])
    columns = shown_columns(election, wanted, winners)

    picture = Picture(figsize=matrix_size(len(columns), len(rows)))
    axes = picture.add_subplot()
    lines = [(_times(ballots[i].weight), ballots[i].approves) for i in rows]
    marked = {y for y, i in enumerate(rows) if i in group}
    draw_matrix(axes, election, columns, lines, marked=marked, winners=winners, wanted=wanted)

    title = _ballots_title(subject)
    if (len(rows), len(columns)) != (len(ballots), election.m):
        title += (
            f"\n{len(rows)} of {len(ballots):,} ballots, {len(columns)} of {election.m} candidates"
        )
    axes.set_title(title, fontsize=10, **PLAIN)
    handles = matrix_key("deprived group" if group else "", bool(winners))
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, **LEGEND)
    return picture


def _times(weight: int | Fraction) -> str:
    return f"{show(weight, 10)} ×"


def _plot_pair(found: PairCounterexample) -> Picture:
    voters, left_out = shown_voters(found, MAX_BALLOTS)
    marked = {y for y, row in enumerate(voters) if row.act}
    elected = set().union(*found.committees)
    columns = [shown_columns(e, found.case.move.added, elected) for e in found.elections]
    width, height = matrix_size(max(map(len, columns)), len(voters))
    picture = Picture(figsize=(width * len(columns), height + 1), layout="constrained")
    for i, title in enumerate(column_titles(found)):
        axes, election = picture.add_subplot(1, len(columns), i + 1), found.elections[i]
        lines = [("" if b[i] is None else _times(weight), b[i]) for weight, b, _ in voters]
        draw_matrix(axes, election, columns[i], lines, marked=marked, winners=found.committees[i])
        tied = len(found.outcomes[i])
        axes.set_title(title + (f" (one of {tied:,} outcomes)" if tied > 1 else ""), fontsize=9)
    is_cut = left_out or any(len(c) < e.m for c, e in zip(columns, found.elections, strict=True))
    cut = "\nSome ballots or candidates are left out" if is_cut else ""
    picture.suptitle(_ballots_title(found) + cut, fontsize=10, **PLAIN)
    handles = matrix_key("the change" if marked else "", True)
    picture.legend(handles=handles, loc="outside lower center", ncols=3, **LEGEND)
    return picture


def _ballots_title(subject: Election | Verdict | Counterexample) -> str:
    if isinstance(subject, Election):
        return f"n = {show(subject.n)}, m = {subject.m}"
    n = max(election.n for election in getattr(subject, "elections", [subject.election]))
    size = f"k = {subject.election.k}, n = {show(n)}"
    if isinstance(subject, Counterexample):
        axiom = subject.definition.label + conditions(subject.quota, subject.domain)
        title = printable(f"{subject.rule} fails {axiom} ({size})")
        return f"{title}\n{caveat(subject.unchecked)}".rstrip()
    word = {True: "holds", False: "fails", None: "is undecided"}[subject.holds]
    return printable(f"{subject.definition.label} {word}{conditions(subject.quota)} ({size})")
