"""The earlier home of these names."""

from ejrverify.rules.choices import (
    approval_weight,
    largest_remainders,
    most_approved,
    new_load,
    odh,
    phragmen,
    rav,
)

__all__ = [
    "approval_weight",
    "largest_remainders",
    "most_approved",
    "new_load",
    "odh",
    "phragmen",
    "rav",
]
