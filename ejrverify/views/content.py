"""What each result says, once for the terminal, for Jupyter and for LaTeX."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ejrverify.arithmetic.display import show
from ejrverify.axioms import Verdict, Witness
from ejrverify.base.errors import InputError
from ejrverify.elections.election import Election
from ejrverify.questions.certificates import Counterexample, Proof
from ejrverify.rounds.state import Kind
from ejrverify.rules import Result, Round
from ejrverify.views.blocks import Block, Line, Table, names

if TYPE_CHECKING:
    from ejrverify.axioms.lattice import Lattice
    from ejrverify.proving.prover import ProofResult
    from ejrverify.search import SearchResult

__all__ = ["axiom_label", "blocks", "summary", "trace"]

MAX_ROWS = 50
_NUMBER_WIDTH = 16


def blocks(thing: Any) -> list[Block]:
    """By the name of the class, so that showing a verdict imports no solver."""
    if type(thing).__name__ not in _VIEWS:
        raise InputError(f"there is no view of a {type(thing).__name__}")
    return list(_VIEWS[type(thing).__name__](thing))


def axiom_label(axiom: str) -> str:
    return {"core": "the core", "priceability": axiom}.get(axiom, axiom.upper())


def summary(election: Election) -> Iterator[Block]:
    seats = f", k = {election.k}, q = {show(election.quota)}" if election.seats else ""
    yield Line(f"n = {show(election.n)} voters, m = {election.m} candidates{seats}")
    yield from (Line(f"Note: {note}", "note") for note in election.notes)


def _number(value: Any) -> str:
    return "" if value is None else show(value, _NUMBER_WIDTH)


def _cut(table: Table, what: str, most: int = MAX_ROWS) -> Iterator[Block]:
    yield table._replace(rows=table.rows[:most])
    if len(table.rows) > most:
        yield Line(f"… and {len(table.rows) - most:,} more {what}", "note")


def _ballots(
    election: Election, group: Iterable[int] = (), most: int = MAX_ROWS
) -> Iterator[Block]:
    """The group's ballots come first."""
    members = frozenset(group)
    order = sorted(range(len(election.ballots)), key=lambda i: i not in members)
    rows = [
        [show(weight), "{" + names(election, election.ordered(approves), election.m) + "}"]
        + (["deprived" if i in members else ""] if members else [])
        for i in order[:most]
        for weight, approves in [election.ballots[i]]
    ]
    header = ["voters", "approve", *([""] if members else [])]
    yield Table(header, rows, "rll"[: len(header)], frozenset(range(len(members))))
    if len(order) > most:
        yield Line(f"… and {len(order) - most:,} more ballots", "note")


def _election(election: Election) -> Iterator[Block]:
    yield from summary(election)
    yield from _ballots(election)


def _rounds(result: Result, rival: str | None = None, wrong: Round | None = None) -> Table:
    """Columns that a rule has no use for are left out."""
    election, rounds = result.election, result.rounds
    score = rounds[0].steps.score
    columns: list[tuple[str, str, Sequence[str]]] = [
        ("round", "r", [str(r.number) for r in rounds]),
        ("winner", "l", [election.name(r.winner) for r in rounds]),
        ("support", "r", [_number(r.support(r.winner)) for r in rounds]),
        (score[0] if score else "", "r", [_number(r.score(r.winner)) for r in rounds]),
    ]
    if rival:
        values = [_number(r.score(rival) if score else r.support(rival)) for r in rounds]
        columns.append((f"{election.name(rival)} has", "r", values))
    columns.append(("kind", "l", [r.kind or "" for r in rounds]))
    columns.append(("", "l", ["← goes wrong" if r is wrong else "" for r in rounds]))
    header, align, cells = zip(*(column for column in columns if any(column[2])), strict=True)
    marked = frozenset([wrong.number - 1] if wrong else [])
    return Table(header, list(zip(*cells, strict=True)), "".join(align), marked)


def _result(result: Result) -> Iterator[Block]:
    election = result.election
    yield Line(f"{result.rule} elects {names(election, result.committee, election.k)}", "title")
    if result.rounds:
        yield _rounds(result)
    if result.rounds and result.rounds[0].steps.in_paper_s_terms:
        normal = sum(r.lemmas_apply for r in result.rounds)
        rest = "; after that they no longer apply" if normal < election.k else ""
        yield Line(f"The lemmas apply through round {normal} of {election.k}{rest}.", "note")
    if start := result.enclosed_from:
        how = f"enclosures [low, high] from round {start}; the committee is that of exact fractions"
        yield Line(f"Arithmetic: {how}.", "note")
    elif result.rounds:
        yield Line("Arithmetic: exact fractions.", "note")
    if result.committees is not None:
        rows = [[names(election, committee, election.k)] for committee in result.committees]
        yield from _cut(Table([f"all {len(rows):,} tied committees"], rows, "l"), "committees")


def trace(round_: Round) -> Iterator[Block]:
    election, score = round_.before.election, round_.steps.score
    kind = f" ({round_.kind})" if round_.kind else ""
    if round_.steps.family and round_.kind:
        kind += "; the lemmas " + ("apply" if round_.lemmas_apply else "no longer apply")
    yield Line(f"Round {round_.number} elects {election.name(round_.winner)}{kind}", "title")
    order = sorted(round_.before.remaining, key=lambda c: (c != round_.winner, -round_.levels[c]))
    header = ["candidate", "support", *([score[0]] if score else []), "level", "state"]
    rows = [
        [election.name(c), _number(round_.support(c))]
        + ([_number(round_.score(c))] if score else [])
        + [str(round_.levels[c]), round_.before.status(c) if round_.kind else ""]
        for c in order[:MAX_ROWS]
    ]
    yield Table(header, rows, "l" + "r" * (len(header) - 2) + "l", frozenset([0]))
    if order[MAX_ROWS:]:
        yield Line(f"… and {len(order) - MAX_ROWS:,} more candidates", "note")
    if (kept := round_.after.kept) is not None:
        payers = election.tally.supporters[round_.winner].tolist()
        rows = [
            [show(b.weight), f"{{{names(election, election.ordered(b.approves), 8)}}}", _number(f)]
            for b, f in ((election.ballots[i], kept[i]) for i in payers[:MAX_ROWS])
        ]
        yield Table(["voters", "approve", "fraction left"], rows, "rlr")
        if payers[MAX_ROWS:]:
            yield Line(f"… and {len(payers) - MAX_ROWS:,} more ballots", "note")


def _complaint(election: Election, axiom: str, witness: object) -> str:
    if not isinstance(witness, Witness):
        return "no price system exists, as the candidates' values in the JSON show"
    ell, wanted = witness.ell, f"{{{names(election, witness.candidates)}}}"
    group = f"a group of weight {show(witness.weight)} deserves ℓ = {ell}"
    if axiom == "core":
        return f"{group}, and each member approves more of {wanted} than of the winners"
    if axiom == "fjr":
        return f"{group}, and each member approves {witness.beta} of {wanted} but fewer winners"
    if witness.winners:
        served = f"{{{names(election, witness.winners)}}}"
        return f"{group} and agrees on {wanted}, but approves no winner outside {served}"
    served = "any winner" if ell == 1 or witness.winners is not None else f"{ell} winners"
    return f"{group} and agrees on {wanted}, but no member approves {served}"


def _verdict(verdict: Verdict) -> Iterator[Block]:
    label = axiom_label(verdict.axiom).removeprefix("the ").ljust(4)
    if verdict.holds is None:
        yield Line(f"{label} is undecided: the time budget ran out", "note")
    elif verdict.holds:
        prices = (
            f", with a budget of {show(verdict.prices.budget)} a voter" if verdict.prices else ""
        )
        yield Line(f"{label} holds{prices}", "good")
    else:
        complaint = _complaint(verdict.election, verdict.axiom, verdict.witness)
        yield Line(f"{label} fails: {complaint}", "bad")


def _counterexample(found: Counterexample) -> Iterator[Block]:
    election, label = found.election, axiom_label(found.axiom)
    which = "Every outcome" if found.ties == "all" else "An outcome"
    size = f"k = {election.k}, n = {show(election.n)}, m = {election.m}"
    yield Line(f"{which} of {found.rule} fails {label} at {size}.", "title")
    yield from _ballots(election, getattr(found.witness, "ballots", ()), len(election.ballots))
    wanted = getattr(found.witness, "candidates", ())
    rival = next((c for c in wanted if c not in found.committee), None)
    if wrong := found.turning_round:
        yield _rounds(found.result, rival, wrong)
        yield Line(_what_goes_wrong(wrong, rival))
    else:
        yield Line(f"The committee is {{{names(election, found.committee, election.k)}}}.")
    complaint = _complaint(election, found.axiom, found.witness)
    yield Line(f"With q = {show(election.quota)}, {complaint}.", "bad")
    if not found.built_in:
        yield Line("A certificate for this rule shows only the violation, not the run.", "note")


def _what_goes_wrong(round_: Round, rival: str | None) -> str:
    election = round_.before.election
    start, winner = f"In round {round_.number}", election.name(round_.winner)
    if round_.kind is not Kind.NOT_NORMAL:
        instead = f" and not to {election.name(rival)}" if rival else ""
        return f"{start}, the last seat goes to {winner}{instead}."
    status = round_.before.status(round_.winner)
    if status == "normal":
        return f"{start}, voters pay for {winner} with votes that they should keep in reserve."
    return f"{start}, {winner} is elected although it is {status}."


def _proof(proof: Proof) -> Iterator[Block]:
    scope = "for any number of voters and candidates, however ties are broken"
    claim = f"{proof.rule} satisfies {axiom_label(proof.axiom)} at k = {proof.k}"
    yield Line(f"Proved: {claim}, {scope}.", "good")
    leaves = proof.leaves()
    rows = []
    for ell in sorted({ell for ell, _ in leaves}):
        counts = [count for case, count in leaves.items() if case[0] == ell]
        rows.append([str(ell), str(len(counts)), str(sum(counts))])
    yield Table(["ℓ", "cases", "refuted programs"], rows, "rrr")


def _proof_result(result: "ProofResult") -> Iterator[Block]:
    if result.status == "refuted":
        yield Line("Refuted.", "bad")
    if result.certificate:
        yield from blocks(result.certificate)
        return
    question = f"whether {result.rule} satisfies {axiom_label(result.axiom)} at k = {result.k}"
    yield Line(f"Undecided after {result.programs:,} programs: {question}. Still open:", "note")
    rows = [[str(ell), str(p), str(boxes)] for (ell, p), boxes in result.open_cases.items()]
    yield Table(["ℓ", "p", "boxes"], rows, "rrr")


def _search_result(result: "SearchResult") -> Iterator[Block]:
    if found := result.counterexample:
        yield from _counterexample(found)
        by = f" by the {found.found_by['engine']} engine" if found.found_by else ""
        yield Line(f"{'Found' if by else 'Shrunk'}{by}; {result.reason}.", "note")
    elif result.status == "none":
        yield Line(f"No counterexample within the bounds: {result.reason}.", "title")
    else:
        text = f"Undecided after {result.seconds:.0f} s: {result.reason}."
        yield Line(f"{text} A counterexample may still exist.", "note")


def _lattice(lattice: "Lattice") -> Iterator[Block]:
    election = lattice.election
    yield Line(f"{len(lattice.nodes):,} cohesive nodes, {len(lattice.edges()):,} edges", "title")
    nodes = sorted(lattice.nodes, key=lambda node: (not node.violation, -node.level, -node.weight))
    rows = []
    for node in nodes:
        rows.append(
            [f"{{{names(election, node.candidates, 12)}}}", show(node.weight), str(node.level)]
        )
        if lattice.committee:
            v = node.violation
            rows[-1].append(
                f"violated: {show(v.weight)} have fewer than {v.ell}" if v else "served"
            )
    header = ["candidates", "weight", "level", *([""] if lattice.committee else [])]
    marked = frozenset(range(len(lattice.violated)))
    yield from _cut(Table(header, rows, "lrrl"[: len(header)], marked), "nodes")
    if lattice.committee and lattice.violated:
        yield Line(f"EJR fails at {len(marked):,} of the nodes.", "bad")
    elif lattice.committee:
        yield Line("EJR holds: every node is served.", "good")


_VIEWS: dict[str, Any] = {
    "Election": _election,
    "Round": trace,
    "Result": _result,
    "Verdict": _verdict,
    "Counterexample": _counterexample,
    "Proof": _proof,
    "ProofResult": _proof_result,
    "SearchResult": _search_result,
    "Lattice": _lattice,
}
