"""An election like Polkadot's choice of validators: `python benchmarks/staking.py FILE.json`."""

import sys
from itertools import accumulate
from random import Random

import ejrverify as ev

VOTERS, CANDIDATES, SEATS, MOST_APPROVALS = 20_000, 950, 297, 16
LEAST_STAKE, MOST_STAKE = 10**10, 10**16
#: The mean and the spread of a stake's decimal logarithm.
STAKE_DIGITS = 12.7, 1.0
#: An operator runs this many validators, and this share of the voters backs just one operator.
FLEET, LOYAL = (1, 1, 1, 2, 2, 3, 5, 8, 16), 0.2


def staking_election(seed: int = 0) -> ev.Election:
    """Stakes spread over six orders of magnitude, and a few validators are far more popular."""
    random = Random(seed)
    names = [f"v{i}" for i in range(CANDIDATES)]
    fleets, start = [], 0
    while start < CANDIDATES:
        fleets.append(names[start : start + random.choice(FLEET)])
        start += len(fleets[-1])
    by_fame = random.sample(names, CANDIDATES)
    fame = list(accumulate(1 / (rank + 20) for rank in range(CANDIDATES)))

    def ballot() -> list[str]:
        if random.random() < LOYAL:
            return random.choice(fleets)
        length = random.choice([MOST_APPROVALS, random.randint(1, MOST_APPROVALS)])
        return random.choices(by_fame, cum_weights=fame, k=length)

    def stake() -> int:
        return min(max(int(10 ** random.gauss(*STAKE_DIGITS)), LEAST_STAKE), MOST_STAKE)

    return ev.Election([(stake(), ballot()) for _ in range(VOTERS)], SEATS, names)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    ev.write(staking_election(), sys.argv[1])
