"""Elections as people type them, in two notations.

Typed text is how papers print a profile: `k = 7`, `candidates = a b c`, `6 x {a, b}`.

Rows of 0 and 1 have a digit for each candidate: `1100` or `3*1100`. With `--format 01`, a row may
also be like `3: 1,1,0,0`, and a first line may name the candidates.
"""

import json
import re
from collections.abc import Container

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import to_text
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, require_known, require_one_spelling
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["looks_like_zero_one", "read", "read_zero_one", "write"]

_STRING = r'"(?:[^"\\]|\\.)*+"'
_TOKEN = re.compile(rf'{_STRING}|[{{}}"]|[^\s,;{{}}"]+')
_CODE = re.compile(rf'(?:{_STRING}|[^#"]++)*+(?:"[^#]*)?')
_SETTING = re.compile(r"(k|candidates)\s*[=:](.*)", re.IGNORECASE)
_COUNT = re.compile(r"([-−+]?\.?\d[\d.,/eE+-]*+(?:\s*/\s*\d+)?)\s*(?:[×:]|[xX](?!\w))(.*)")
#: Other notations for a ballot, and what to say of each. They would be misread as names.
_MISTAKES = {
    r"[>≻]": "a ballot is a set of approved candidates, and not a ranking",
    r"^\d+\s*\*": "a count is followed by x, as in `6 x {a, b}`",
    r"\w=": "the only settings are `k = 7` and `candidates = a b c`",
    r"^[(\[].*[)\]]$": "a ballot goes in braces, as in `6 x {a, b}`",
    r"\s(?:[xX]\s|[×*])\s*\d+$": "the count comes first, as in `6 x {a, b}`",
}
_PLAIN = re.compile(r"[^\W\d][\w.+-]*|\d+")

#: A row of 0 and 1 as abcvoting's web app saves it, and as it may be with `--format 01`.
_DIGITS = re.compile(r'"?(?:(?P<count>[\d./]++)\s*+\*\s*+)?(?P<digits>[01][01 ]*+)"?[,;\s]*+')
_LOOSE_DIGITS = re.compile(
    r'"?(?:(?P<count>[\d./]++)\s*+[*:xX×]\s*+)?[\[({]?(?P<digits>[01][01\s,;]*+)[\])}]?"?[,;\s]*+'
)
_SEATS = re.compile(r"k\s*[=:](.*)", re.IGNORECASE)
#: Shorter rows are likelier to be the candidates 0, 1, 10 and 11 of typed text.
_LEAST_DIGITS = 3


def read(source: Source, options: Options) -> Parsed:
    options.allow(to="typed text")
    parsed = Parsed()
    settings: dict[str, int] = {}
    lines: list[tuple[int, list[str]]] = []
    bare, unbraced = [], []
    for number, line in source.lines():
        code = _CODE.match(line)[0].strip()  # type: ignore[index]
        with at_line(number):
            if setting := _SETTING.fullmatch(code):
                name = setting[1].lower()
                if settings.setdefault(name, number) != number:
                    raise InputError(f"{name} was already given on line {settings[name]}")
                if name == "k":
                    parsed.k, parsed.k_line = whole_number(setting[2].strip(" \t,;"), "k"), number
                else:
                    parsed.candidates = _names(setting[2])
                    if len(set(parsed.candidates)) < len(parsed.candidates):
                        raise InputError("a candidate is listed twice")
            elif code.strip(",; \t"):
                counted = _COUNT.fullmatch(code)
                weight = parse_weight(counted[1].replace("−", "-")) if counted else 1
                ballot = (counted[2] if counted else code).strip(",; \t")
                lines.append((number, _names(ballot)))
                parsed.ballots.append((weight, lines[-1][1]))
                if not ballot.startswith("{"):
                    unbraced.append((number, ballot))
                    if not counted:
                        bare.append(lines[-1])
    _refuse_marks(lines, dict(unbraced) if parsed.candidates is None else {})
    if parsed.candidates is None:
        _refuse_other_notations(unbraced)
        require_one_spelling(lines, "spell them alike, or list both on a `candidates =` line")
        _check_bare_lines(source, lines, bare, min(settings.values(), default=0))
    else:
        known = set(parsed.candidates)
        for number, names in lines:
            require_known(names, known, number)
    return parsed


def _names(text: str) -> list[str]:
    tokens = _TOKEN.findall(text)
    if tokens[:1] == ["{"] and tokens[-1] == "}":
        tokens = tokens[1:-1]
    for token in tokens:
        if token in ("{", "}", '"', "=", "×") or token.endswith(":") or token in ("...", "…"):
            raise InputError(
                f"unexpected {quoted(token)}; a line is like `k = 7`, `candidates = a b c` or "
                '`6 x {a, b}`, and a name with special characters goes in "quotes"'
            )
    parts = [_TOKEN.findall(part) for part in re.split("[,;]", re.sub("[{}]", "", _masked(text)))]
    if sum(map(bool, parts)) > 1 and max(map(len, parts)) > 1:
        raise InputError(
            'both commas and spaces separate names here; a name with a space goes in "quotes"'
        )
    try:
        return [json.loads(token) if token[0] == '"' else token for token in tokens]
    except json.JSONDecodeError as error:
        raise InputError(f"a quoted name is malformed: {error.msg}") from None


def _masked(text: str) -> str:
    """With each quoted name made plain, so that what it contains is not taken for syntax."""
    return re.sub(_STRING, "_", text)


def _refuse_marks(lines: list[tuple[int, list[str]]], doubtful: Container[int]) -> None:
    """Rows like `3: 1,1,0` or `3 x 110` would elect candidates called 0, 1 and 110.

    `doubtful` are the lines that neither braces nor a list of candidates explain.
    """
    rows = {number: names for number, names in lines if re.fullmatch("[01]{2,}", "".join(names))}
    repeats = [n for n, names in rows.items() if max(names.count("0"), names.count("1")) > 1]
    # A line of names may come first. Without one, `10`, `11` and `0 1` are plausible ballots.
    others = [number for number, _ in lines if number not in rows]
    has_header = len(others) == 1 and others[0] == lines[0][0] and len(lines[0][1]) > 1
    spellings = {" ".join(names) for names in rows.values()}
    is_table = has_header or (not others and not spellings <= {"10", "11", "0 1"})
    has_one_width = len({len("".join(names)) for names in rows.values()}) == 1
    if repeats or (is_table and has_one_width and all(number in doubtful for number in rows)):
        raise InputError(
            "this looks like a row of 0 and 1, a digit for each candidate; if it is, give "
            "--format 01, and if not, put each ballot in braces and name no candidate twice",
            line=min(repeats or rows),
        )


def _refuse_other_notations(ballots: list[tuple[int, str]]) -> None:
    for number, ballot in ballots:
        masked = _masked(ballot)
        for pattern, remedy in _MISTAKES.items():
            if re.search(pattern, masked):
                raise InputError(f"is {quoted(ballot)} a ballot? Here {remedy}", line=number)


def _check_bare_lines(
    source: Source,
    lines: list[tuple[int, list[str]]],
    bare: list[tuple[int, list[str]]],
    setting: int,
) -> None:
    """Catch a title, or a count without its x, among the lines with no count and no braces.

    `setting` is the first line that gives k or the candidates, or 0.
    """
    for number, names in bare:
        if len(names) > 1 and re.match(r"-?\d+([xX].+)?$", names[0]) and not names[1].isdigit():
            cause = f"is {quoted(names[0])} a count? Write `3 x a`, or put the ballot in braces"
            raise InputError(cause, line=number)
        if len(set(names)) < len(names) and all(map(str.isdigit, names)):
            cause = "a number repeats here, so this is no list of candidates; see --format"
            raise InputError(cause, line=number)
    zero_one = [number for number, names in lines if re.fullmatch("[01]{2,}", " ".join(names))]
    if 2 * len(zero_one) > len(lines):
        source.notes.append(
            f"line {zero_one[0]} was read as one candidate's name; for rows of 0 and 1, "
            "give --format 01"
        )
    if not bare or bare[0] is not lines[0]:
        return
    number, words = lines[0]
    if set(words).isdisjoint(name for _, names in lines[1:] for name in names):
        if number < setting and (len(bare) == 1 or bare[1][0] > setting):
            cause = "this looks like a title; start it with #, or put a ballot in braces"
            raise InputError(cause, line=number)
        if len(words) > 1:
            source.notes.append(f"line {number} was read as a voter; if it is a title, add a #")


def write(election: Election) -> str:
    def spelled(candidate: str) -> str:
        return (
            candidate if _PLAIN.fullmatch(candidate) else json.dumps(candidate, ensure_ascii=False)
        )

    lines = [] if election.seats is None else [f"k = {election.k}"]
    lines.append(f"candidates = {' '.join(map(spelled, election.candidates))}")
    for weight, approves in election.in_order():
        lines.append(
            f"{to_text(weight)} x {{{', '.join(map(spelled, election.ordered(approves)))}}}"
        )
    return "\n".join(lines) + "\n"


def looks_like_zero_one(source: Source) -> bool:
    rows = []
    for _, line in source.lines(comment="#"):
        if row := _DIGITS.fullmatch(line):
            rows.append(row)
        elif not _SEATS.fullmatch(line):
            return False
    if any(row["count"] or re.match("0[01]", row["digits"]) for row in rows):
        return True
    widths = {len(_digits(row)) for row in rows}
    return len(widths) == 1 and min(widths) >= _LEAST_DIGITS


def read_zero_one(source: Source, options: Options) -> Parsed:
    options.allow(to="rows of 0 and 1")
    parsed = Parsed()
    for number, line in source.lines(comment="#"):
        with at_line(number):
            if parsed.k is None and (seats := _SEATS.fullmatch(line)):
                parsed.k, parsed.k_line = whole_number(seats[1], "k"), number
                continue
            if not (row := _LOOSE_DIGITS.fullmatch(line)):
                if parsed.candidates is None and not line[0].isdigit():
                    parsed.candidates = _header_names(line)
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


def _header_names(line: str) -> list[str]:
    line = re.sub(r"(?i)^candidates\s*[=:]", "", line)
    names = re.split("[,;\t]", line) if re.search("[,;\t]", line) else line.split()
    return list(filter(None, (name.strip(' "') for name in names)))
