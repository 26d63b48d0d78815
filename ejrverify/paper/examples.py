"""The two elections of the paper. Examples 3 to 5 use the second."""

from ejrverify.core.elections.election import Election

__all__ = ["example_1", "example_2"]


def example_1() -> Election:
    """The paper's Example 1, on which every outcome of HareAV fails EJR.

    >>> example_1().k, example_1().m
    (7, 8)
    """
    alone = [(1, [f"c{i}"]) for i in range(1, 5)]
    return Election([*alone, (6, ["c5", "c6", "c7", "c8"])], k=7)


def example_2() -> Election:
    """The paper's Example 2, on which every outcome of phragmén-STV fails EJR.

    >>> example_2().k, example_2().m
    (18, 21)
    """
    ballots = [
        (120, ["c1", "c2", "c5"]),
        (120, ["c1", "c2", "c6"]),
        (122, ["c5", "c7"]),
        (70, ["c3", "c4", "c6"]),
        (50, ["c3", "c4"]),
        (120, ["c3", "c4", "c8"]),
        (121, ["c8", "c9"]),
        (52, ["c7"]),
        (65, ["c9"]),
    ]
    return Election([*ballots, *((110, [f"c{i}"]) for i in range(10, 22))], k=18)
