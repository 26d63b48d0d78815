def most_approved(election):
    support = election.tally.support
    return sorted(election.candidates, key=lambda c: -support[c])[: election.k]
