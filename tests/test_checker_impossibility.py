"""The checker on impossibility proofs and on tables of rules, all written without the finder."""

import copy
from functools import cache
from itertools import combinations, permutations, product
from random import Random

import pytest
from rule_definitions import all_elections, clash, election, has, sets_of, splits

import ejrverify as ev
from ejrverify import checker
from ejrverify.checker import clock, impossibility

SP, PIN, MINE = "inclusion-strategyproofness", "mine.py:pin", "mine.py:compare"
HEAD = {"format": "ejrverify-certificate", "version": 3}
ONLY = "(with no empty ballot, k approved candidates and all k seats filled)"


def committees(k, letters):
    return ["".join(each) for each in combinations(letters, k)]


def judged(ballots, k, letters, axioms):
    """An election from which each committee is excluded by the first axiom that it fails."""
    excluded = []
    for committee in committees(k, letters):
        for axiom in axioms:
            verdict = ev.check(election(k, ballots.split(), letters), list(committee), axiom)
            if not verdict.holds:
                witness = verdict.witness.to_json()
                excluded.append({"committee": committee, "axiom": axiom, "witness": witness})
                break
    return {"k": k, "ballots": ballots, "excluded": excluded}


def pinned(ballots, kept, k=1, letters="abc"):
    """An election in which a user's axiom allows only these committees."""
    others = [c for c in committees(k, letters) if c not in kept.split()]
    return {
        "k": k,
        "ballots": ballots,
        "excluded": [{"committee": c, "axiom": PIN} for c in others],
    }


def proof(axioms, elections, steps, rules="all", m=3):
    claim = {"kind": "impossibility", "axioms": axioms, "rules": rules, "m": m}
    return {**HEAD, **claim, "elections": elections, "steps": steps}


def strike(number, compares, remain, axiom=SP, **more):
    return {"election": number, "axiom": axiom, "compares": compares, "remain": remain, **more}


@cache
def _with_pareto():
    ballots = ["bc d abc", "bc bcd abc", "bc bcd a"]
    elections = [judged(each, 3, "abcd", ["jr", "pareto"]) for each in ballots]
    steps = [strike(2, [2, 1], "bcd"), strike(2, [2, 3], "")]
    return proof(["jr", "pareto", SP], elections, steps, m=4)


def with_pareto():
    return copy.deepcopy(_with_pareto())


def odd_cycle():
    """Three elections of which any two must differ, with two committees. Ties would do."""

    def differ(number, other, remain, committee):
        return strike(number, [other, number], remain, MINE, clashes=[f"{committee} {committee}"])

    def around(first, second):
        return [differ(2, 1, second, first), differ(3, 1, second, first), differ(3, 2, "", second)]

    steps = [{"election": 1, "suppose": "a", "steps": around("a", "b")}, *around("b", "a")]
    elections = [pinned(ballots, "a b", letters="ab") for ballots in ("a", "b", "ab b")]
    return proof([MINE], elections, steps, "resolute", m=2)


def changed(document, path, value):
    """A copy with a new value at a path such as "steps 0 remain". An ellipsis deletes it."""
    document = part = copy.deepcopy(document)
    *keys, last = [int(key) if key.isdigit() else key for key in path.split()]
    for key in keys:
        part = part[key]
    if value is ...:
        del part[last]
    else:
        part[last] = value
    return document


def assert_refused(document, cause):
    report = checker.check(document)
    assert report.valid is False and cause in report.message, report


def test_a_proof_by_strikes_covers_all_rules():
    report = checker.check(with_pareto())
    claim = f"no rule has jr, pareto, {SP} on all elections with k = 3, n = 3, m = 4 {ONLY}"
    assert (*report, report.unchecked) == (True, claim, True, ())


def test_the_report_says_what_a_users_axiom_leaves_on_trust():
    report = checker.check(odd_cycle() | {"labels": {MINE: "JR"}})
    assert report.unchecked == (f"the answers of '{MINE}'",)
    claim = f"no resolute rule has '{MINE}' on all elections with k = 1, 1 ≤ n ≤ 2, m = 2"
    assert report.message == f"{claim} {ONLY}. Not checked: the answers of '{MINE}'"


def test_one_election_without_a_committee_is_a_proof():
    document = proof(["ir"], [judged("a abc b c", 2, "abc", ["ir"])], [])
    assert checker.check(document)
    assert_refused(changed(document, "elections 0 excluded 2", ...), "without a contradiction")


@pytest.mark.parametrize("m", [1, 16])
def test_the_fewest_and_the_most_candidates(m):
    letters = "abcdefghijklmnop"[:m]
    assert checker.check(proof([PIN], [pinned(letters, "", m, letters)], [], m=m))


def test_the_claim_names_the_range_of_seats():
    elections = [pinned("ab c", "a"), pinned("ab c", "bc", k=2)]
    axiom = "committee-monotonicity"
    report = checker.check(proof([PIN, axiom], elections, [strike(2, [1, 2], "", axiom)]))
    assert "with 1 ≤ k ≤ 2, n = 2, m = 3" in report.message


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("version", 2, "unknown in version 2"),
        ("quota", "droop", "do not belong"),
        ("axioms", [], "is empty"),
        ("axioms", ["jr", "pareto", SP, "jr"], "repeats"),
        ("axioms", ["jr", "pareto", SP, "pereto"], "is unknown"),
        ("axioms", ["jr", "pareto", SP, 7], "is unknown"),
        ("axioms", "jr", "wrong type"),
        *((f"axioms {i}", ..., "not among its axioms") for i in range(3)),
        ("labels", {"jr": "the core"}, "a label is"),
        ("labels", {PIN: 3}, "a label is"),
        ("labels", [], "wrong type"),
        ("rules", "anonymous", "class of rules"),
        ("m", 0, "m is not between"),
        ("m", 17, "m is not between"),
        ("m", 3, "letters abc"),
        ("m", 5, "may still elect"),
        ("elections", [], "no election 2"),
        ("elections 2", ..., "not one of those compared"),
        ("elections 0", "bc d abc", "just the keys"),
        ("elections 0 weights", [1, 2, 1], "just the keys"),
        ("elections 0 k", 0, "k approved"),
        ("elections 0 ballots", "bc b c", "k approved"),
        ("elections 0 ballots", "", "k approved"),
        ("elections 0 ballots", "bc d  abc", "letters abcd"),
        ("elections 0 ballots", "cb d abc", "in order"),
        ("elections 0 ballots", "bc dd abc", "in order"),
        ("elections 0 ballots", "bc ad abc", "weighs"),
        ("elections 0 ballots", "d bc abc", "reorders"),
        ("elections 0 excluded 0 committee", "ab", "not a committee"),
        ("elections 0 excluded 1 committee", "abc", "not a committee"),
        ("elections 0 excluded 0 committee", "bcd", "weighs"),
        ("elections 0 excluded 0 axiom", SP, "does not judge"),
        ("elections 0 excluded 0 witness", ..., "just the keys"),
        ("elections 0 excluded 0 quota", "1/2", "just the keys"),
        ("elections 0 excluded 0", ..., "may still elect"),
        ("steps 0", ..., "may still elect"),
        ("steps 1", ..., "without a contradiction"),
        ("steps 0 election", 0, "no election 0"),
        ("steps 0 election", 3, "not one of those compared"),
        ("steps 0 compares", [2, 4], "not one of those compared"),
        ("steps 0 compares", [2, True], "not one of those compared"),
        ("steps 0 compares", [1, 2], "may still elect"),
        ("steps 0 compares", [2], "does not compare 1"),
        ("steps 0 compares", [2, 1, 3], "does not compare 3"),
        ("steps 0 compares", [2, 2], "do not differ by"),
        ("steps 0 axiom", "jr", "does not compare"),
        ("steps 0 remain", "", "may still elect bcd"),
        ("steps 0 remain", "abc bcd", "does not shorten"),
        ("steps 0 remain", "abd", "does not shorten"),
        ("steps 0 clashes", ["abc bcd"], "just the keys"),
    ],
)
def test_an_altered_proof_is_refused(path, value, cause):
    assert_refused(changed(with_pareto(), path, value), cause)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("rules", "all", "only for resolute"),
        ("steps 0", ..., "may still elect"),
        ("steps 0 suppose", "c", "does not have"),
        ("steps 0 suppose", "b", "may still elect"),
        ("steps 0 remain", "b", "just the keys"),
        ("steps 0 steps 2", ..., "without a contradiction"),
        ("steps 1 clashes", [], "may still elect"),
        ("steps 1 clashes", ["b a"], "may still elect"),
        ("steps 1 clashes", [["b", "b"]], "not a text"),
        ("steps 1 clashes", ..., "just the keys"),
        ("steps 1 compares", [1, 2, 3], "two elections"),
        ("elections 0 excluded", [{"committee": "a", "axiom": MINE, "witness": {}}], "just the"),
    ],
)
def test_an_altered_proof_with_a_supposition_is_refused(path, value, cause):
    assert_refused(changed(odd_cycle(), path, value), cause)


def test_no_step_may_follow_the_contradiction():
    document = with_pareto()
    document["steps"].append(strike(1, [2, 1], ""))
    assert_refused(document, "follows a contradiction")


def test_suppositions_may_be_nested_only_so_deep():
    def nested(depth):
        document = odd_cycle()
        for _ in range(depth - 1):
            document["steps"][0] = {"election": 1, "suppose": "a", "steps": document["steps"][:1]}
        return document

    assert checker.check(nested(150))
    assert_refused(nested(151), "nested")


def test_the_lists_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr(impossibility, "MAX_COMMITTEES", 12)
    assert checker.check(with_pareto())
    monkeypatch.setattr(impossibility, "MAX_COMMITTEES", 11)
    assert_refused(with_pareto(), "too many committees")


def test_an_election_that_is_compared_twice_may_be_struck_at_either_place():
    for clashes in (["a a", "a b"], ["a a", "b a"]):
        steps = [strike(1, [1, 1], "b", MINE, clashes=clashes)]
        steps.append(strike(1, [1, 1], "", MINE, clashes=["b b"]))
        assert checker.check(proof([MINE], [pinned("a", "a b", letters="ab")], steps, m=2))


def one_strike(axiom, profiles, lists, rules):
    """The proof that the last election's list runs empty."""
    pairs = zip(profiles, lists, strict=True)
    elections = [pinned(" ".join(ballots), kept, k) for (k, ballots), kept in pairs]
    compares = list(range(1, len(elections) + 1))
    return proof([PIN, axiom], elections, [strike(compares[-1], compares, "", axiom)], rules)


@pytest.mark.parametrize(
    ("axiom", "lists"),
    [
        (SP, ["c", "a"]),
        ("participation", ["c", "a"]),
        ("support-monotonicity-new-voter", ["a", "c"]),
    ],
)
def test_only_an_anonymous_proof_may_reorder_the_voters(axiom, lists):
    casts = [cast for n in (2, 3) for cast in product(["a", "b", "c"], repeat=n)]
    starts = ["ab", "ba", "aab", "abc", "bac", "bca"]
    accepted = set()
    for old, new in product(map(tuple, starts), casts):
        if sum(abs(old.count(b) - new.count(b)) for b in "abc") not in (1, 2):
            continue
        for rules, orders in ("resolute", [new]), ("resolute anonymous", permutations(new)):
            conditions = filter(None, (clash(axiom, (1, old), (1, order)) for order in orders))
            expected = any(bad(*lists) for bad in conditions)
            report = checker.check(one_strike(axiom, [(1, old), (1, new)], lists, rules))
            assert report.valid is expected, (old, new, rules)
            accepted.add((rules, expected))
    assert len(accepted) == 4


def test_each_electorate_keeps_its_order_in_the_union():
    for first, second in (("a", "b"), ("c", "ab")), (("a", "c"), ("a", "b", "a")):
        for union in set(permutations(first + second)):
            profiles = [(1, first), (1, second), (1, union)]
            document = one_strike("consistency", profiles, ["a", "a", "b c"], "all")
            assert checker.check(document).valid is ((first, second) in splits(union))
            assert checker.check(document | {"rules": "resolute anonymous"})


def test_a_strike_by_consistency_holds_for_rules_with_ties():
    """Whatever the checker accepts, no choice of tied outcomes from the lists is consistent."""
    profiles, accepted = [(1, ("a",)), (1, ("b",)), (1, ("a", "b"))], 0
    for lists, number in product(product(["a", "b", "a b"], repeat=3), (1, 2, 3)):
        document = one_strike("consistency", profiles, lists, "all")
        if checker.check(changed(document, "steps 0 election", number)):
            accepted += 1
            for tied in product(*(sets_of(each.split()) for each in lists)):
                rule = dict(zip(profiles, map(set, tied), strict=True))
                assert not has(rule, "consistency", "abc")
    assert accepted == 6


def approval_voting(k, ballots, letters, ties):
    scores = {c: sum(map("".join(ballots).count, c)) for c in committees(k, letters)}
    best = [committee for committee in scores if scores[committee] == max(scores.values())]
    return set(best if ties else best[:1])


def rule_of(seats, voters, letters, ties=False):
    every = all_elections(seats, voters, letters)
    return {(k, ballots): approval_voting(k, ballots, letters, ties) for k, ballots in every}


def tables(axioms, rule, m, anonymous=False, up_to_renaming=False):
    seats, voters = [k for k, _ in rule], [len(ballots) for _, ballots in rule]
    rows = [
        [" ".join(ballots), " ".join(sorted(tied))]
        for (_, ballots), tied in rule.items()
        if not anonymous or list(ballots) == sorted(ballots)
    ]
    table = {"seats": [min(seats), max(seats)], "voters": [min(voters), max(voters)], "m": m}
    table |= {"anonymous": anonymous, "up_to_renaming": up_to_renaming, "rows": rows}
    return {**HEAD, "kind": "rule-tables", "axioms": axioms, "tables": [table]}


def small_tables():
    return tables(["pareto", "participation"], rule_of([1, 2], [1, 2], "ab"), 2, anonymous=True)


def test_the_report_on_tables_names_their_sizes():
    document = small_tables()
    size = "1 ≤ k ≤ 2, 1 ≤ n ≤ 2, m = 2"
    assert tuple(checker.check(document)) == (
        True,
        f"a rule has pareto, participation at {size} {ONLY}",
        True,
    )
    single = tables([PIN], rule_of([1], [2], "a"), 1)
    single["tables"] += document["tables"] * 2
    assert (
        f"at k = 1, n = 2, m = 1; {size}; {size} {ONLY}. Not checked"
        in checker.check(single).message
    )
    single["tables"] += document["tables"]
    report = checker.check(single | {"labels": {PIN: "mine"}})
    assert f"at each of 4 sizes, the last of which are {size}; {size}; {size} (" in report.message
    assert report.unchecked == (f"the answers of '{PIN}'",)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("rules", "all", "do not belong"),
        ("tables", [], "no table"),
        ("tables 0 domain", "party-list", "just the keys"),
        ("tables 0 anonymous", 1, "neither true nor false"),
        ("tables 0 anonymous", False, "has no row"),
        ("tables 0 up_to_renaming", 0, "only an anonymous table"),
        ("tables 0 up_to_renaming", True, "cannot stand for"),
        ("tables 0 m", 3, "has no row"),
        ("tables 0 seats", [1, 3], "fewest and the most"),
        ("tables 0 seats", [True, 2], "fewest and the most"),
        ("tables 0 voters", [2, 2], "fewest and the most"),
        ("tables 0 rows", [], "fewest and the most"),
        *((f"tables 0 rows {i}", ..., "has no row") for i in range(14)),
        ("tables 0 rows 0", "ab", "a row is not"),
        ("tables 0 rows 0", ["a"], "a row is not"),
        ("tables 0 rows 0", ["a", "a", [{}], "b"], "a row is not"),
        ("tables 0 rows 0", ["a", ""], "no one size"),
        ("tables 0 rows 0", ["a", "a ab"], "no one size"),
        ("tables 0 rows 0", ["a", "ab"], "does not belong"),
        ("tables 0 rows 0", ["b", "b"], "does not belong"),
        ("tables 0 rows 0", ["b a", "a"], "does not belong"),
        ("tables 0 rows 0", ["a", "b"], "in the row for 'a', the committee fails pareto"),
        ("tables 0 rows 0", ["a", "a b"], "fails pareto"),
        ("tables 0 rows 0", ["a", "a", None], "object of prices"),
        ("tables 0 rows 0", ["a", "a", [{}, {}]], "object of prices"),
        ("tables 0 rows 0", ["a", "a", [3]], "object of prices"),
    ],
)
def test_an_altered_table_is_refused(path, value, cause):
    assert_refused(changed(small_tables(), path, value), cause)


def test_a_table_needs_each_number_of_voters_between_its_ends():
    assert_refused(tables(["jr"], rule_of([1], [1, 3], "ab"), 2), "has no row")


def test_a_table_has_at_most_a_thousand_voters():
    assert checker.check(tables(["jr"], {(1, ("a",) * 1000): {"a"}}, 1))
    assert_refused(tables(["jr"], {(1, ("a",) * 1001): {"a"}}, 1), "more than 1000")


def test_each_tied_committee_needs_its_own_prices():
    document = tables(["priceability"], rule_of([1], [1], "ab", ties=True), 2)
    assert_refused(document, "prices")
    for row in document["tables"][0]["rows"]:
        row.append([{"priceability": {"budget": 1, "payments": [{c: 1}]}} for c in row[1].split()])
    assert checker.check(document)
    document["tables"][0]["rows"][-1][2].reverse()
    assert_refused(document, "payment")


@pytest.mark.parametrize("axiom", ev.COMPARISONS)
@pytest.mark.parametrize("anonymous", [False, True])
def test_a_table_is_accepted_just_if_its_rule_has_the_axiom(axiom, anonymous):
    """Each table is a rule that has the axiom, with the outcomes of one election changed."""
    is_by_seats = axiom == "committee-monotonicity"
    letters, seats, voters = ("abc", [1, 2], [1]) if is_by_seats else ("ab", [1], [1, 2, 3])
    random, answers = Random(axiom), set()
    for ties in False, True:
        base = rule_of(seats, voters, letters, ties)
        for k, ballots in random.sample(sorted(base), 7):
            tied = set(random.sample(committees(k, letters), random.choice([1, 1, 2])))
            orders = permutations(ballots) if anonymous else [ballots]
            rule = base | {(k, order): tied for order in orders}
            report = checker.check(tables([axiom], rule, len(letters), anonymous))
            assert report.valid is has(rule, axiom, letters), (ballots, tied, report)
            answers.add(report.valid)
    assert answers == {False, True}


@pytest.mark.parametrize("axiom", ["participation", "support-monotonicity", "consistency"])
def test_a_violation_is_found_whichever_voter_it_is_about(axiom):
    """The constant rule has these axioms. One other outcome may break it at any place."""
    constant = dict.fromkeys(all_elections([1], [1, 2, 3], "ab"), frozenset("a"))
    for profile in constant:
        rule = constant | {profile: {"b"}}
        assert checker.check(tables([axiom], rule, 2)).valid is has(rule, axiom, "ab"), profile


def test_a_violation_is_found_after_a_repeated_ballot():
    """Only the third voter has a change that matters: she adds a, who then loses."""
    rule = dict.fromkeys(all_elections([1], [3], "ab"), frozenset("b")) | {(1, tuple("aab")): {"a"}}
    assert_refused(tables(["support-monotonicity"], rule, 2, anonymous=True), "violate")


def renamed_tables(axioms=("pareto", "committee-monotonicity"), voters=2, letters="abc"):
    def is_first(ballots):
        renamings = (str.maketrans(letters, "".join(order)) for order in permutations(letters))
        namings = (sorted("".join(sorted(b.translate(new))) for b in ballots) for new in renamings)
        return list(ballots) == min(namings)

    rule = {e: tied for e, tied in rule_of([1, 2], [voters], letters).items() if is_first(e[1])}
    return tables(list(axioms), rule, len(letters), anonymous=True, up_to_renaming=True)


def test_a_row_may_stand_for_its_renamings():
    document = renamed_tables()
    assert checker.check(document)
    for i in range(len(document["tables"][0]["rows"])):
        assert_refused(changed(document, f"tables 0 rows {i}", ...), "has no row")
    assert_refused(changed(document, "tables 0 rows 0", ["b b", "b"]), "first of its renamings")
    assert_refused(changed(document, "tables 0 anonymous", False), "only an anonymous table")
    assert_refused(changed(document, "tables 0 m", 8), "more than 7")
    for axiom in PIN, "support-monotonicity", "consistency":
        assert_refused(document | {"axioms": ["pareto", axiom]}, "cannot stand for")


def test_seven_candidates_may_be_renamed():
    document = changed(renamed_tables(), "tables 0 m", 7)
    assert checker.check(document, budget=0.05).valid is None


@pytest.mark.parametrize("make", [with_pareto, odd_cycle, small_tables, renamed_tables])
def test_the_check_stops_when_its_time_is_up(make):
    assert checker.check(make(), budget=0).valid is None


def test_a_long_union_looks_at_the_clock(monkeypatch):
    looks = []
    monkeypatch.setattr(clock.time, "monotonic", lambda: looks.append(1) or 0)
    profiles = [(1, ("a",) * 50), (1, ("a",) * 50), (1, ("a",) * 100)]
    document = one_strike("consistency", profiles, ["a", "a", "b"], "resolute anonymous")
    assert checker.check(document)
    without_order = len(looks)
    assert checker.check(document | {"rules": "all"})
    assert len(looks) >= 2 * without_order + 100
