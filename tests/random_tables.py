"""Random elections, written as tables in the many ways that people and programs write them."""

import csv
import io
from dataclasses import dataclass, field

NAMES = ["Dune", "Emma", "War and Peace", "Zoë", "c10", "2026", "No", "Name", "Project", "Time"]
MARKS = [
    *[("1", "0"), ("1", ""), ("x", ""), ("X", "-"), ("Yes", "No"), ("Y", "N"), ("TRUE", "FALSE")],
    *[("Ja", "Nein"), ("oui", "non"), ("Sí", "No"), ("Sim", "Não"), ("Tak", "Nie"), ("Да", "Нет")],
    *[("WAHR", "FALSCH"), ("はい", "いいえ"), ("✓", ""), ("✔️", "❌")],
]
UNUSUAL_MARKS = [("agree", "disagree"), ("2", "1"), ("for", "")]
TITLES = [["Book club"], ["Book club", "2026"], ["# made on 5 July"], ["Date", "5 July"]]
PEOPLE = ["Ann", "Bo", "Cy Wu", "Di", "Ed", "Flo", "Gus", "Hal"]


@dataclass
class RandomTable:
    candidates: list
    #: A (weight, set of candidates) for each voter.
    ballots: list
    shape: str
    #: Whether it has one row of header with usual names, usual marks, and nothing else.
    is_plain: bool = True
    #: Those that say everything about it.
    options: dict = field(default_factory=dict)
    rows: list = field(default_factory=list)
    separator: str = ","

    def text(self):
        stream = io.StringIO()
        csv.writer(stream, delimiter=self.separator, lineterminator="\n").writerows(self.rows)
        return stream.getvalue()


def random_table(random):
    candidates = random.sample(NAMES, random.randint(2, 5))
    people = PEOPLE[: random.randint(3, len(PEOPLE))]
    has_weights = random.random() < 0.3
    ballots = [
        (
            random.randint(1, 40) if has_weights else 1,
            {c for c in candidates if random.random() < 0.5},
        )
        for _ in people
    ]
    shape = random.choice(["matrix", "matrix", "list", "list", "pairs"])
    # An empty column called "Name" cannot be told from that of a form, so each has a supporter.
    for candidate in candidates:
        random.choice(ballots)[1].add(candidate)
    table = RandomTable(candidates, ballots, shape, separator=random.choice(",,;\t"))

    has_ids = shape == "pairs" or random.random() < 0.8
    if not has_ids:
        for _, approved in ballots:
            approved.add(random.choice(candidates))  # An empty row is no voter.
    about = _about_voters(random, table, people, has_ids, has_weights)
    header, rows_of = {"matrix": _matrix, "list": _list, "pairs": _pairs}[shape](random, table)
    first = len(about) + 1
    if shape == "pairs":
        table.options["candidate_column"] = f"@{first}"
        table.options["value_column"] = f"@{first + 1}" if len(header[0]) > 1 else None
    else:
        table.options["columns"] = [f"@{first}-{len(about) + len(header[0])}"]

    title = []
    if random.random() < 0.3:
        title, table.is_plain = [random.choice(TITLES), *[[]] * random.randint(0, 1)], False
    table.rows = [*title, [*about, *header[0]], *([""] * len(about) + row for row in header[1:])]
    for voter, (_, approved) in enumerate(ballots):
        table.rows += [
            [cells[voter] for cells in about.values()] + row for row in rows_of(approved)
        ]
    if random.random() < 0.5:
        width = max(map(len, table.rows))
        table.rows = [row + [""] * (width - len(row)) for row in table.rows]
    table.options |= {"shape": shape, "skip_rows": len(title), "header_rows": len(header)}
    return table


def _about_voters(random, table, people, has_ids, has_weights):
    """The columns that come before the votes, by name."""
    columns = {}
    if random.random() < 0.25:
        columns["Timestamp"] = [f"2026-07-05 10:0{i}" for i in range(len(people))]
    if has_ids:
        name = random.choice(["voter", "id", "Name", "Respondent ID", "No", "Wer", ""])
        is_unusual = name in ("Wer", "") or (name == "No" and "No" in table.candidates)
        table.is_plain &= not is_unusual
        numbers = [str(i + 1) for i in range(len(people))]
        columns[name] = numbers if name in ("id", "No") else people
        table.options["voter_column"] = f"@{len(columns)}"
    if has_weights:
        name = random.choice(["weight", "Count", "Stimmen"])
        table.is_plain &= name != "Stimmen"
        columns[name] = [str(weight) for weight, _ in table.ballots]
        table.options["weight_column"] = f"@{len(columns)}"
    return columns


def _marks(random, table):
    is_usual = random.random() < 0.85
    table.is_plain &= is_usual
    yes, no = random.choice(MARKS if is_usual else UNUSUAL_MARKS)
    table.options["approve"] = [yes]
    return yes, no


def _matrix(random, table):
    """Its part of the header, and a function from a ballot to its part of the voter's rows."""
    candidates, header = table.candidates, [table.candidates]
    if random.random() < 0.25:
        header, table.is_plain = (
            [["Which books?"] + [""] * (len(candidates) - 1), candidates],
            False,
        )
    if random.random() < 0.15:
        table.is_plain, table.options["approve"] = False, candidates
        return header, lambda approved: [[c if c in approved else "" for c in candidates]]
    yes, no = _marks(random, table)
    return header, lambda approved: [[yes if c in approved else no for c in candidates]]


def _list(random, table):
    if random.random() < 0.6:
        name = random.choice(["choices", "approves", "Which books?"])
        separator = random.choice([", ", ",", ";", "|"])
        table.options["list_separator"] = separator.strip()
        table.is_plain &= name != "Which books?" or "voter_column" in table.options
        return [[name]], lambda approved: [[separator.join(sorted(approved))]]
    width, table.is_plain = len(table.candidates), False
    numbered = [f"Choice {i + 1}" for i in range(width)]
    header = random.choice([numbered, ["Which books?"] + [""] * (width - 1)])
    filler = random.choice(["", "undervote"])
    table.options["ignore_values"] = [filler] if filler else []
    return [header], lambda approved: [sorted(approved) + [filler] * (width - len(approved))]


def _pairs(random, table):
    name = random.choice(["candidate", "Project", "option"])
    if random.random() < 0.6:
        return [[name]], lambda approved: [[c] for c in sorted(approved) or [""]]
    (yes, no), table.is_plain = _marks(random, table), False
    return [[name, "answer"]], lambda approved: [
        [c, yes if c in approved else no] for c in table.candidates
    ]
