"""Rows of 0 and 1, a digit for each candidate, as abcvoting's web app saves them: `3*1100`.

With `--format 01`, a row may also be like `3: 1,1,0,0`, and a first line may name the candidates.
"""

import re

from ejrverify.core.elections.election import parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["looks_like", "read"]

_ROW = re.compile(r'"?(?:(?P<count>[\d./]++)\s*+\*\s*+)?(?P<digits>[01][01 ]*+)"?[,;\s]*+')
_LOOSE_ROW = re.compile(
    r'"?(?:(?P<count>[\d./]++)\s*+[*:xX×]\s*+)?[\[({]?(?P<digits>[01][01\s,;]*+)[\])}]?"?[,;\s]*+'
)
_SEATS = re.compile(r"k\s*[=:](.*)", re.IGNORECASE)
#: Shorter rows are likelier to be the candidates 0, 1, 10 and 11 of typed text.
_LEAST_DIGITS = 3


def looks_like(source: Source) -> bool:
    rows = []
    for _, line in source.lines(comment="#"):
        if row := _ROW.fullmatch(line):
            rows.append(row)
        elif not _SEATS.fullmatch(line):
            return False
    if any(row["count"] or re.match("0[01]", row["digits"]) for row in rows):
        return True
    widths = {len(_digits(row)) for row in rows}
    return len(widths) == 1 and min(widths) >= _LEAST_DIGITS


def read(source: Source, options: Options) -> Parsed:
    options.allow(to="rows of 0 and 1")
    parsed = Parsed()
    for number, line in source.lines(comment="#"):
        with at_line(number):
            if parsed.k is None and (seats := _SEATS.fullmatch(line)):
                parsed.k, parsed.k_line = whole_number(seats[1], "k"), number
                continue
            if not (row := _LOOSE_ROW.fullmatch(line)):
                if parsed.candidates is None and not line[0].isdigit():
                    parsed.candidates = _names(line)
                    continue
                raise InputError(f"expected a row like 1100 or 3*1100, not {quoted(line)}")
            digits = _digits(row)
            parsed.candidates = parsed.candidates or [str(i + 1) for i in range(len(digits))]
            if len(digits) != len(parsed.candidates):
                cause = f"this row has {len(digits)} digits for {len(parsed.candidates)} candidates"
                raise InputError(f"{cause}; a spreadsheet may have dropped leading zeros")
            approved = [c for c, d in zip(parsed.candidates, digits, strict=True) if d == "1"]
            parsed.ballots.append((parse_weight(row["count"] or 1), approved))
    source.notes.append("read as rows of 0 and 1, a digit for each candidate; see --format")
    return parsed


def _digits(row: re.Match[str]) -> str:
    return re.sub("[^01]", "", row["digits"])


def _names(line: str) -> list[str]:
    line = re.sub(r"(?i)^candidates\s*[=:]", "", line)
    names = re.split("[,;\t]", line) if re.search("[,;\t]", line) else line.split()
    return list(filter(None, (name.strip(' "') for name in names)))
