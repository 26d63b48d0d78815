"""Pictures of an election and of a rule's rounds. Each is a matplotlib Figure."""

import math
from collections.abc import Iterable

from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ejrverify.arithmetic.display import show
from ejrverify.axioms import Verdict, check
from ejrverify.base.errors import InputError
from ejrverify.elections.election import Election
from ejrverify.questions.certificates import Counterexample
from ejrverify.rounds.state import Status
from ejrverify.rules import Result
from ejrverify.views.blocks import printable
from ejrverify.views.content import axiom_label
from ejrverify.views.lattice_plot import plot_lattice
from ejrverify.views.picture import BLUE, GREY, ORANGE, PLAIN, VERMILION, Picture, label

__all__ = ["plot_ballots", "plot_lattice", "plot_supports"]

_MAX_BALLOTS, _MAX_COLUMNS, _MAX_PANELS = 40, 40, 24
_MARKS = {
    Status.NORMAL: (BLUE, "o"),
    Status.EAGER: (ORANGE, "^"),
    Status.STARVING: (VERMILION, "X"),
    Status.INSUFFICIENT: (GREY, "v"),
    None: ("black", "."),
}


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

    ballots = election.ballots
    rows = sorted(range(len(ballots)), key=lambda i: (i not in group, -ballots[i].weight))
    rows = sorted(rows[:_MAX_BALLOTS], key=lambda i: (i not in group, i))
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
    deprived = [_symbol(VERMILION, "D", "deprived group")] if group else []
    handles = [_symbol("#333333", "o", "approval"), *deprived, *key]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, **_LEGEND)
    return picture


_LEGEND: dict = {"frameon": False, "fontsize": 9, "handletextpad": 0.3, "columnspacing": 1}


def _symbol(colour: str, marker: str, meaning: str) -> Line2D:
    return Line2D([], [], color=colour, marker=marker, linestyle="", label=meaning)


def _ballots_title(subject: Election | Verdict | Counterexample) -> str:
    if isinstance(subject, Election):
        return f"n = {show(subject.n)}, m = {subject.m}"
    size = f"k = {subject.election.k}, n = {show(subject.election.n)}"
    if isinstance(subject, Counterexample):
        return f"{printable(subject.rule)} fails {axiom_label(subject.axiom)} ({size})"
    word = {True: "holds", False: "fails", None: "is undecided"}[subject.holds]
    return f"{axiom_label(subject.axiom)} {word} ({size})"


def plot_supports(result: Result, candidates: Iterable[str] | None = None) -> Picture:
    """A panel for each candidate: its support before each round against the quota, by state.

    By default the winners and the most approved losers are shown, up to 24 in all.
    """
    election, rounds = result.election, result.rounds
    if not rounds:
        raise InputError(f"{result.rule} has no rounds to plot")
    if candidates is None:
        losers = sorted(rounds[-1].after.remaining, key=lambda c: -election.tally.support[c])
        winners = result.committee[: _MAX_PANELS - min(len(losers), 4)]
        shown = list(election.ordered([*winners, *losers][:_MAX_PANELS]))
    elif not (shown := list(map(election.find, candidates))):
        raise InputError("name at least one candidate to plot")
    across = min(len(shown), 6 if len(shown) > 9 else 3)
    down = math.ceil(len(shown) / across)
    size = (max(6, 1.7 * across + 0.6), 1.35 * down + 1.1)
    picture = Picture(figsize=size, layout="constrained")
    panels = picture.subplots(down, across, sharey=True, squeeze=False).ravel()
    used = set()
    for axes, c in zip(panels, shown, strict=False):
        mine = [r for r in rounds if c in r.before.remaining]
        points = [(r.number, float(r.support(c) / election.quota)) for r in mine]
        axes.axhline(1, color="black", linestyle="--", linewidth=0.8)
        axes.plot(*zip(*points, strict=True), color="#CCCCCC", linewidth=1)
        for r, point in zip(mine, points, strict=True):
            status = r.before.status(c) if r.kind else None
            used.add(status)
            axes.plot(*point, color=_MARKS[status][0], marker=_MARKS[status][1], markersize=5)
        if c in result.committee:
            axes.plot(*points[-1], marker="o", markersize=11, color="black", fillstyle="none")
        axes.set_title(label(election, c, 20), fontsize=9, **PLAIN)
        axes.set(xlim=(0, election.k + 1))
        axes.margins(y=0.15)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, prune="lower"))
        axes.tick_params(labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylim(bottom=0)
    for axes in panels[len(shown) :]:
        axes.set_visible(False)

    part = f" ({len(shown)} of {election.m} candidates)" if len(shown) < election.m else ""
    picture.suptitle(f"{printable(result.rule)}: support by round{part}", fontsize=11, **PLAIN)
    picture.supylabel("support, in quotas", fontsize=9)
    handles = [_symbol(*_MARKS[s], s or "no fractions kept") for s in _MARKS if s in used]
    handles.append(
        Line2D([], [], color="black", marker="o", fillstyle="none", ls="", label="elected")
    )
    handles.append(Line2D([], [], color="black", linestyle="--", linewidth=0.8, label="quota"))
    picture.legend(handles=handles, loc="outside lower center", ncols=6, **_LEGEND)
    return picture
