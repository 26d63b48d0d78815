"""The pictures of ballots, of a rule's rounds and of bounds. Each is a matplotlib Figure."""

import math
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ejrverify.axioms import AxiomLike, Verdict, check, get_axiom
from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.election import Ballot, Election
from ejrverify.core.errors import InputError
from ejrverify.questions.counterexamples import Counterexample, PairCounterexample
from ejrverify.questions.proofs import Bound
from ejrverify.rules import Result, Round
from ejrverify.rules.catalogue import label_of
from ejrverify.rules.rounds.state import Status
from ejrverify.views.blocks import printable
from ejrverify.views.findings import about_rule, conditions
from ejrverify.views.lattice_plot import plot_lattice
from ejrverify.views.pairs import column_titles, shown_voters
from ejrverify.views.picture import (
    BLUE,
    GREY,
    LEGEND,
    ORANGE,
    PLAIN,
    VERMILION,
    Picture,
    label,
    symbol,
)
from ejrverify.views.snippet import caveat

__all__ = ["plot_ballots", "plot_bounds", "plot_lattice", "plot_supports"]


def plot_ballots(
    subject: Election | Verdict | Counterexample,
    committee: Iterable[str] | None = None,
    axiom: AxiomLike = "ejr",
) -> Picture:
    """A matplotlib figure of the ballots, with the committee and the witness marked.

    subject: an election, a verdict or a counterexample. Compared elections stand side by side.
    committee, axiom: with an election, the committee to mark and the axiom to check it for.

    Beyond 40 ballots or candidates the picture is cut, and says so.

    >>> import ejrverify as ev
    >>> plot_ballots(ev.parse("k = 2\\n3 x a b\\n3 x c"), ["a", "b"]).axes[0].get_title()
    'EJR fails at k = 2, n = 6'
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
    group_ballots = {election.ballots[i].approves for i in group}
    fits = len(election.rows) <= _MAX_BALLOTS
    ballots = [
        Ballot(Fraction(w), a) for w, a in (election.in_order() if fits else election.ballots)
    ]
    group = {i for i, ballot in enumerate(ballots) if ballot.approves in group_ballots}
    rows = sorted(range(len(ballots)), key=lambda i: (i not in group, -ballots[i].weight))
    rows = sorted(rows[:_MAX_BALLOTS])
    columns = _shown_columns(election, wanted, winners)

    picture = Picture(figsize=_matrix_size(len(columns), len(rows)))
    axes = picture.add_subplot()
    lines = [(_times(ballots[i].weight), ballots[i].approves) for i in rows]
    marked = {y for y, i in enumerate(rows) if i in group}
    _draw_matrix(axes, election, columns, lines, marked=marked, winners=winners, wanted=wanted)

    title = _ballots_title(subject)
    if (len(rows), len(columns)) != (len(ballots), election.m):
        title += (
            f"\n{len(rows)} of {len(ballots):,} ballots, {len(columns)} of {election.m} candidates"
        )
    axes.set_title(title, fontsize=10, **PLAIN)
    handles = _matrix_key("the group that objects" if group else "", bool(winners))
    handles += [Patch(label="the candidates in question", **_OUTLINE)] if wanted else []
    across = 2 if len(handles) > 3 else 3
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=across, **LEGEND
    )
    return picture


def _times(weight: int | Fraction) -> str:
    return f"{show(weight, 10)} ×"


def _plot_pair(found: PairCounterexample) -> Picture:
    voters, left_out = shown_voters(found, _MAX_BALLOTS)
    marked = {y for y, row in enumerate(voters) if row.act}
    elected = set().union(*found.committees)
    columns = [_shown_columns(e, found.case.move.added, elected) for e in found.elections]
    width, height = _matrix_size(max(map(len, columns)), len(voters))
    picture = Picture(figsize=(width * len(columns), height + 1), layout="constrained")
    for i, title in enumerate(column_titles(found)):
        axes, election = picture.add_subplot(1, len(columns), i + 1), found.elections[i]
        lines = [("" if b[i] is None else _times(weight), b[i]) for weight, b, _ in voters]
        _draw_matrix(axes, election, columns[i], lines, marked=marked, winners=found.committees[i])
        tied = len(found.outcomes[i])
        axes.set_title(title + (f" (one of {tied:,} outcomes)" if tied > 1 else ""), fontsize=9)
    is_cut = left_out or any(len(c) < e.m for c, e in zip(columns, found.elections, strict=True))
    cut = "\nSome ballots or candidates are left out" if is_cut else ""
    picture.suptitle(_ballots_title(found) + cut, fontsize=10, **PLAIN)
    handles = _matrix_key("the change" if marked else "", True)
    picture.legend(handles=handles, loc="outside lower center", ncols=3, **LEGEND)
    return picture


def _ballots_title(subject: Election | Verdict | Counterexample) -> str:
    if isinstance(subject, Election):
        return f"n = {show(subject.n)}, m = {subject.m}"
    n = max(election.n for election in getattr(subject, "elections", [subject.election]))
    size = f"k = {subject.election.k}, n = {show(n)}"
    if isinstance(subject, Counterexample):
        axiom = subject.definition.label + conditions(subject.quota, subject.domain)
        title = printable(
            about_rule(subject, lambda rule: f"{rule} fails {axiom} ({size})").typeset
        )
        return f"{title}\n{caveat(subject.unchecked)}".rstrip()
    finding = "is undecided" if subject.holds is None else subject.finding
    return printable(subject.scope.qualify(f"{subject.definition.label} {finding} at {size}"))


_MAX_BALLOTS, _MAX_COLUMNS = 40, 40
_SHADE, _INK, _RULE = "#DCEEF9", "#333333", "#E4E4E4"
_LONGEST_UPRIGHT_LABEL = 3
_OUTLINE: dict[str, Any] = {
    "fill": False,
    "edgecolor": VERMILION,
    "linestyle": "--",
    "clip_on": False,
}


def _shown_columns(
    election: Election, wanted: Container[str], winners: Container[str]
) -> tuple[str, ...]:
    support = election.tally.support
    ranked = sorted(support, key=lambda c: (c not in wanted, c not in winners, -support[c]))
    return election.ordered(ranked[:_MAX_COLUMNS])


def _matrix_size(columns: int, rows: int) -> tuple[float, float]:
    """In inches."""
    return 1.2 + 0.36 * columns, 1 + 0.27 * rows


def _draw_matrix(
    axes: Axes,
    election: Election,
    columns: Sequence[str],
    rows: Sequence[tuple[str, frozenset[str] | None]],
    *,
    marked: Container[int],
    winners: Container[str],
    wanted: Container[str] = (),
) -> None:
    """Each row is a label and a ballot. A row without a ballot stays blank."""
    for x, c in enumerate(columns):
        if c in winners:
            axes.axvspan(x - 0.45, x + 0.45, color=_SHADE, linewidth=0, zorder=0)
        if c in wanted:
            axes.axvspan(x - 0.45, x + 0.45, **_OUTLINE)
    for y, (_, ballot) in enumerate(rows):
        if ballot is not None:
            xs = [x for x, c in enumerate(columns) if c in ballot]
            colour, marker = (VERMILION, "D") if y in marked else (_INK, "o")
            axes.axhline(y, color=VERMILION if y in marked else _RULE, linewidth=0.6, zorder=1)
            axes.scatter(xs, [y] * len(xs), s=42, color=colour, marker=marker, zorder=2)
    labels = [label(election, c) for c in columns]
    is_long = max(map(len, labels)) > _LONGEST_UPRIGHT_LABEL
    turned: dict = {"rotation": 60, "ha": "left"} if is_long else {}
    axes.set_xticks(range(len(columns)), labels, fontsize=9, **turned, **PLAIN)
    axes.set_yticks(range(len(rows)), [text for text, _ in rows], fontsize=9)
    axes.set(xlim=(-0.6, len(columns) - 0.4), ylim=(len(rows) - 0.4, -0.6))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def _matrix_key(marked: str, has_winners: bool) -> list[Any]:
    """`marked` says who the marked voters are, or is empty if there are none."""
    return [
        symbol(_INK, "o", "approval"),
        *([symbol(VERMILION, "D", marked)] if marked else []),
        *([Patch(color=_SHADE, label="committee")] if has_winners else []),
    ]


_MAX_PANELS, _PANELS_FOR_LOSERS = 24, 4
#: Matplotlib needs some room below the largest float.
_LARGEST_SCORE = 1e300
_COMPLETION = "#F0F0F0"
_MARKS = {
    Status.NORMAL: (BLUE, "o"),
    Status.EAGER: (ORANGE, "^"),
    Status.STARVING: (VERMILION, "X"),
    Status.INSUFFICIENT: (GREY, "v"),
    None: ("black", "."),
}


def plot_supports(result: Result, candidates: Iterable[str] | None = None) -> Picture:
    """A matplotlib figure with a panel for each candidate, and its score before each round.

    The score is what the rule ranks by, or else the candidate's support in quotas.

    result: what `run` returned for a rule that has rounds.
    candidates: those to show; by default the winners and the most approved losers, up to 24.

    >>> import ejrverify as ev
    >>> plot_supports(ev.run(ev.parse("k = 2\\n3 x a b\\n2 x c"), "seq-pav")).get_suptitle()
    'seq-PAV: weight by round'
    """
    election, rounds = result.election, result.rounds
    if not rounds:
        raise InputError(f"{result.label} has no rounds to plot")
    shown = _candidates(result, candidates)
    across = min(len(shown), 6 if len(shown) > 9 else 3)
    down = math.ceil(len(shown) / across)
    size = (max(6, 1.7 * across + 0.6), 1.35 * down + 1.1)
    picture = Picture(figsize=size, layout="constrained")
    panels = picture.subplots(down, across, sharey=True, squeeze=False).ravel()
    for axes, candidate in zip(panels, shown, strict=False):
        _panel(axes, result, candidate)
    if all(axes.dataLim.ymin >= 0 for axes in panels):
        panels[0].set_ylim(bottom=0)
    for axes in panels[len(shown) :]:
        axes.set_visible(False)

    scores = ", then ".join(dict.fromkeys(r.ranking[0] if r.ranking else "support" for r in rounds))
    part = f" ({len(shown)} of {election.m} candidates)" if len(shown) < election.m else ""
    picture.suptitle(printable(f"{result.label}: {scores} by round{part}"), fontsize=11, **PLAIN)
    picture.supylabel(
        printable(scores.replace("support", "support, in quotas")), fontsize=9, **PLAIN
    )
    picture.legend(handles=_key(result, shown), loc="outside lower center", ncols=6, **LEGEND)
    return picture


def _candidates(result: Result, given: Iterable[str] | None) -> list[str]:
    election = result.election
    if given is None:
        losers = sorted(result.rounds[-1].after.remaining, key=lambda c: -election.tally.support[c])
        winners = result.committee[: _MAX_PANELS - min(len(losers), _PANELS_FOR_LOSERS)]
        return list(election.ordered([*winners, *losers][:_MAX_PANELS]))
    if not (shown := list(map(election.find, given))):
        raise InputError("name at least one candidate to plot")
    return shown


def _height(round_: Round, candidate: str) -> float:
    """NaN, which leaves a gap, where the candidate has no score."""
    score = round_.score(candidate)
    if not round_.ranking:
        score = round_.support(candidate) / round_.before.election.quota
    try:
        height = math.nan if score is None else float(score)
    except OverflowError:
        height = math.inf
    if abs(height) > _LARGEST_SCORE:
        raise InputError(f"a score in round {round_.number} is too large to plot")
    return height


def _status(round_: Round, candidate: str) -> Status | None:
    return round_.before.status(candidate) if round_.kind else None


def _panel(axes: Axes, result: Result, candidate: str) -> None:
    election = result.election
    rounds = [r for r in result.rounds if candidate in r.before.remaining]
    points = [(r.number, _height(r, candidate)) for r in rounds]
    if not result.rounds[0].ranking:
        axes.axhline(1, color="black", linestyle="--", linewidth=0.8)
    if completing := [r.number for r in result.rounds if r.is_completion]:
        axes.axvspan(completing[0] - 0.5, election.k + 1, color=_COMPLETION, linewidth=0, zorder=0)
    axes.plot(*zip(*points, strict=True), color="#CCCCCC", linewidth=1)
    for round_, point in zip(rounds, points, strict=True):
        colour, marker = _MARKS[_status(round_, candidate)]
        axes.plot(*point, color=colour, marker=marker, markersize=5)
    if candidate in result.committee:
        axes.plot(*points[-1], marker="o", markersize=11, color="black", fillstyle="none")
    axes.set_title(label(election, candidate, 20), fontsize=9, **PLAIN)
    axes.set(xlim=(0, election.k + 1))
    axes.margins(y=0.15)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, prune="lower"))
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def _key(result: Result, shown: list[str]) -> list[Line2D | Patch]:
    rounds = result.rounds
    used = {_status(r, c) for r in rounds for c in shown if c in r.before.remaining}
    key: list[Line2D | Patch] = [symbol(*_MARKS[s], s) for s in _MARKS if s and s in used]
    key.append(Line2D([], [], color="black", marker="o", fillstyle="none", ls="", label="elected"))
    if not rounds[0].ranking:
        key.append(Line2D([], [], color="black", linestyle="--", linewidth=0.8, label="quota"))
    if rounds[-1].is_completion:
        key.append(Patch(color=_COMPLETION, label="completion"))
    return key


#: The quotas' lines reach this far beyond the first and the last k.
_OVERHANG = 0.3


def plot_bounds(bounds: Bound | Iterable[Bound]) -> Picture:
    """A matplotlib figure of a rule's worst quota for each k, against those of Hare and Droop.

    bounds: what `bound` returned for one rule and one axiom. Each is drawn as a point, or as a bar
        from its lower to its upper end.

    >>> import ejrverify as ev
    >>> plot_bounds(ev.bound("seq-pav", "jr", 2)).axes[0].get_title()
    'The worst quota of seq-PAV for JR'
    """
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

    title = f"The worst quota of {label_of(shown[0].rule)} for {get_axiom(shown[0].axiom).label}"
    axes.set_title(title, fontsize=10, **PLAIN)
    axes.set(xlabel="seats k", ylabel="quota, in units of n/k", xticks=seats)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=4, **LEGEND)
    return picture
