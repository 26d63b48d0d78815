"""Sizes past which input is refused. All lie well above real use; see docs/limits.md."""

MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 32
MAX_DIGITS = 4000  # of one number in a file, and of the weights' common denominator
MAX_CANDIDATES = 100_000
MAX_CELLS = 2 * 10**9  # distinct ballots times candidates
MAX_EXPANDED_VOTERS = 2_000_000  # where a format or a library needs one entry for each voter
MAX_OUTCOMES = 20_000
MAX_STATES = 200_000  # visited while following all ties
MAX_LATTICE_NODES = 20_000
MAX_SEARCH_SEATS = 200
MAX_TASKS = 100_000  # of one campaign

LONG_FRACTION_BITS = 1024  # a longer denominator is carried on as an enclosure
MAX_EXACT_BITS = 2**24  # of the fractions that settle a tie between two enclosures
