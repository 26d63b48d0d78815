"""A user's own axiom and domain."""


def a_favourite_wins(election, committee):
    support = election.tally.support
    return any(support[c] == max(support.values()) for c in committee)


def nobody_is_blank(election):
    return all(ballot.approves for ballot in election.ballots)
