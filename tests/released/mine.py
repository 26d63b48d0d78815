def most_approved(election):
    support = election.tally.support
    return sorted(election.candidates, key=support.get, reverse=True)[: election.k]
