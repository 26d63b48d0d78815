"""Blocks as aligned text. Users' names never pass through rich's markup."""

from collections.abc import Iterable, Iterator

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from ejrverify.views.blocks import Block, Line, Table, printable

__all__ = ["plain", "print_blocks", "styled"]

_STYLES = {
    "": "",
    "title": "bold",
    "heading": "bold underline",
    "good": "blue",
    "bad": "bold dark_orange3",
    "note": "dim",
}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit with 1, which means "refuted"."""
        raise BrokenPipeError


def plain(blocks: Iterable[Block]) -> str:
    return "\n".join(line.text for line in _lines(blocks))


def print_blocks(blocks: Iterable[Block]) -> None:
    console = _Console(soft_wrap=True, highlight=False)
    for line in styled(blocks):
        console.print(line)


def styled(blocks: Iterable[Block]) -> list[Text]:
    return [Text(line.text, _STYLES[line.tone]) for line in _lines(blocks)]


def _lines(blocks: Iterable[Block]) -> Iterator[Line]:
    previous: Block | None = None
    for block in blocks:
        if previous and Table in (type(previous), type(block)):
            yield Line("")
        yield from (
            _table(block)
            if isinstance(block, Table)
            else [block._replace(text=printable(block.text))]
        )
        previous = block


def _table(table: Table) -> Iterator[Line]:
    rows = [list(map(printable, row)) for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for i, row in enumerate(rows, -1):
        cells = []
        for cell, width, align in zip(row, widths, table.align, strict=True):
            space = " " * (width - cell_len(cell))
            cells.append(space + cell if align == "r" else cell + space)
        text = ("  " + "  ".join(cells)).rstrip()
        yield Line(text, "note" if i < 0 else "bad" if i in table.marked else "")
