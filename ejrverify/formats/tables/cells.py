"""What the text of one cell means: a column's name, a yes or no, a number, or a list of names."""

import json
import re
import unicodedata
from datetime import datetime, time, timedelta
from enum import Enum
from fractions import Fraction
from functools import lru_cache

from ejrverify.core.errors import InputError
from ejrverify.core.exact import parse_number
from ejrverify.formats.options import Options

__all__ = [
    "BRACKETED",
    "PRINTED_LIST",
    "Role",
    "StoredNumber",
    "as_text",
    "is_mark",
    "is_numeral",
    "is_vote",
    "is_yes",
    "names_in",
    "number_in",
    "plain",
    "role_of",
    "split_names",
]


class Role(Enum):
    """What a column may hold, with the names that suggest it."""

    VOTER = (
        r"(voter|respondent|response|user|participant) ?(id|no|number|name)?"
        r"|ballot ?(id|no|number|name)|cast vote record|cvr ?(id|number)"
        r"|id|name|no|nr|index|row|unnamed 0|e ?mail( address| adresse)?|adresse e mail"
    )
    TIME = (
        r"time ?stamp|(submitted|created)( at| on)?"
        r"|(date|start|end|completion|submit|recorded|last modified)? ?(time|date)"
        r"|zeitstempel|horodateur|marca temporal|tijdstempel|carimbo de data hora"
    )
    WEIGHT = (
        r"(voter |vote )?weights?|count|stake|multiplicity|frequency|voting power"
        r"|(number )?of (votes|voters|ballots)"
    )
    CHOICES = r"choices|approves|approved|approvals?|votes?|ballot|candidates|projects|selections?"
    CANDIDATE = r"(candidate|project|option|choice|alternative)( ?id| name)?"


#: A mark is a cell that says yes or no. ✗ is not one, since it says yes in some countries only.
_YES = {
    *("1", "x", "y", "yes", "t", "true", "ok", "approve", "approved", "checked", "selected"),
    *("✓", "✔", "✅", "☑", "☒"),
    *("ja", "oui", "sí", "sì", "si", "sim", "tak", "ano", "igen", "kyllä", "evet", "да", "так"),
    *("ναι", "是", "はい", "wahr", "waar", "vrai", "verdadero", "verdadeiro", "vero", "prawda"),
}
_NO = {
    *("", "0", "-", "n", "no", "f", "false", "unchecked", "not selected", "disapprove", "❌", "☐"),
    *("nein", "nee", "nej", "nei", "non", "não", "nie", "ne", "nem", "ei", "hayır", "нет", "ні"),
    *("όχι", "否", "いいえ", "falsch", "onwaar", "faux", "falso", "fałsz"),
}
_EMOJI_SELECTOR = "\ufe0f"
_WHOLE_WITH_ZEROS = re.compile(r"(-?\d+)[.,]00?")
_NUMERAL = re.compile(r"[+-]?[.,]?\d[\d.,/ ]*")
_THOUSANDS = r"[ '’\u00a0\u202f{}]"
#: A spreadsheet shows this many digits of a number. The rest are errors of rounding.
_SHOWN_DIGITS = 15

BRACKETED = re.compile(r"\((?:[^()]|\([^()]*+\))*+\)|\[[^\[\]]*+\]")
_STRING = r"""(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')"""
#: As Python and JSON print a list, a tuple or a set of strings.
PRINTED_LIST = re.compile(rf"(?:(?:frozen)?set\(?)?[\[({{]\s*+(?:{_STRING}[\s,]*+)*+[\])}}]\)?")


class StoredNumber(str):
    """A cell that a workbook or a frame stores as a number, so its point is a decimal point."""

    __slots__ = ()


def as_text(value: object) -> str:
    """A workbook's cell as a person would type it.

    >>> [as_text(value) for value in (3.0, 0.1 + 0.2, True, datetime(2026, 7, 5, 18, 0))]
    ['3', '0.3', 'TRUE', '2026-07-05 18:00']
    """
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        is_exact = value.is_integer() and abs(value) <= 2**53
        return StoredNumber(int(value) if is_exact else f"{value:.{_SHOWN_DIGITS}g}")
    if isinstance(value, datetime | time | timedelta):
        return str(value).removesuffix(":00")
    return str(value).strip()


@lru_cache(maxsize=1024)
def role_of(name: str) -> Role | None:
    if name == "#":
        return Role.VOTER
    words = " ".join(re.findall(r"[^\W_]+", name.lower()))
    return next((role for role in Role if re.fullmatch(role.value, words)), None)


@lru_cache(maxsize=1024)
def plain(cell: str) -> str:
    """In one spelling: `YES` is `yes`, and `1.0` is `1`."""
    text = unicodedata.normalize("NFKC", cell).replace(_EMOJI_SELECTOR, "").strip().casefold()
    whole = _WHOLE_WITH_ZEROS.fullmatch(text)
    return whole[1] if whole else text


def is_yes(cell: str) -> bool:
    return plain(cell) in _YES


def is_mark(cell: str) -> bool:
    return plain(cell) in _YES or plain(cell) in _NO


def is_vote(cell: str, options: Options) -> bool:
    """Whether the options make a cell a vote: --approve names it, or --min-points can judge it."""
    if options.min_points is not None:
        return is_numeral(cell)
    return plain(cell) in map(plain, options.approve)


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


def number_in(cell: str, decimal: str | None) -> Fraction:
    """Without a `decimal` sign, either `.` or `,` is one, and nothing separates thousands."""
    if decimal is None or isinstance(cell, StoredNumber):
        return parse_number(cell.replace(",", "."))
    other = "," if decimal == "." else "."
    whole, sign, decimals = cell.partition(decimal)
    separator = _THOUSANDS.format(other)
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}({separator}\d{{3}})+", whole):
        whole = re.sub(separator, "", whole)
    if other in whole:
        raise InputError("the thousands are not in groups of three")
    return parse_number(f"{whole}.{decimals}" if sign else whole)


def names_in(cell: str, separator: str | None, in_brackets: bool) -> list[str]:
    """The names that a cell lists. Braces around it are dropped, and brackets if `in_brackets`.

    >>> names_in("{Parks (trees, benches), Pool}", ",", False), names_in("['a, b']", ",", False)
    (['Parks (trees, benches)', 'Pool'], ['a, b'])
    """
    if PRINTED_LIST.fullmatch(cell):
        names = (_unquoted(string).strip() for string in re.findall(_STRING, cell))
        return list(filter(None, names))
    is_wrapped = in_brackets or cell[:1] + cell[-1:] == "{}"
    return split_names(cell[1:-1] if is_wrapped else cell, separator)


def split_names(text: str, separator: str | None) -> list[str]:
    """Split at each separator that is not within brackets."""
    pieces = [text]
    if separator is not None:
        mark = re.escape(separator)
        pieces = re.findall(rf"((?:{BRACKETED.pattern}|(?!{mark}).)*+)(?:{mark})?", text, re.S)
    return list(filter(None, map(str.strip, pieces)))


def _unquoted(string: str) -> str:
    try:
        return json.loads(string)
    except json.JSONDecodeError:
        return re.sub(r"""\\(['"\\])""", r"\1", string[1:-1])
