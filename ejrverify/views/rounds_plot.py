"""A rule's rounds as a picture: for each candidate, the score that the rule ranks it by."""

import math
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ejrverify.core.errors import InputError
from ejrverify.rules import Result, Round
from ejrverify.rules.rounds.state import Status
from ejrverify.views.blocks import printable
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

__all__ = ["plot_supports"]

_MAX_PANELS, _PANELS_FOR_LOSERS = 24, 4
_COMPLETION = "#F0F0F0"
_MARKS = {
    Status.NORMAL: (BLUE, "o"),
    Status.EAGER: (ORANGE, "^"),
    Status.STARVING: (VERMILION, "X"),
    Status.INSUFFICIENT: (GREY, "v"),
    None: ("black", "."),
}


def plot_supports(result: Result, candidates: Iterable[str] | None = None) -> Picture:
    """A panel for each candidate, with its score before each round.

    That is what the rule ranks by, or else its support against the quota. By default the winners
    and the most approved losers are shown, up to 24 in all.
    """
    election, rounds = result.election, result.rounds
    if not rounds:
        raise InputError(f"{result.rule} has no rounds to plot")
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
    picture.suptitle(printable(f"{result.rule}: {scores} by round{part}"), fontsize=11, **PLAIN)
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
    if not round_.ranking:
        return float(round_.support(candidate) / round_.before.election.quota)
    score = round_.score(candidate)
    return math.nan if score is None else float(score)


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
