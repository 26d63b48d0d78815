"""What the annealer plants for an axiom that is not, or not only, about a deprived group."""

from enum import Enum

__all__ = ["Flaw"]


class Flaw(Enum):
    #: Another committee gives each voter as many winners, and one voter more.
    DOMINATED = "dominated"
    #: Some winners have so few supporters that, at a budget with which those can pay for them,
    #: the supporters of a loser have more than her price left.
    OVERPRICED = "overpriced"
