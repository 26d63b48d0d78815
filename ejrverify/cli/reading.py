"""The options of `formats.read`, which a command takes as `**reading`."""

from typing import Annotated

from ejrverify.cli.looks import option

__all__ = ["reading_options"]


def reading_options(
    format: Annotated[str, option("--format", metavar="NAME", help="If the name does not tell.")],
    encoding: Annotated[str, option("--encoding", metavar="NAME", help="Such as cp1250.")],
    categories: Annotated[
        list[str], option("--category", metavar="NAME", help="Of a .cat file; counts as approval.")
    ],
    stakes: Annotated[str, option("--stakes", metavar="FILE", help="Of a .cat file, or none.")],
    top: Annotated[int, option("--top", metavar="N", help="The ranks that count as approval.")],
    min_points: Annotated[
        str, option("--min-points", metavar="P", help="The points that count as approval.")
    ],
    approve: Annotated[
        list[str], option("--approve", metavar="VALUE", help="A cell that counts as approval.")
    ],
    shape: Annotated[str, option("--shape", metavar="matrix|list|pairs", help="Of a table.")],
    columns: Annotated[
        list[str], option("--column", metavar="NAME", help="A column of votes; or @3, @3-8.")
    ],
    ignore_columns: Annotated[
        list[str], option("--ignore-column", metavar="NAME", help="A column to set aside.")
    ],
    voter_column: Annotated[str, option("--voter-column", metavar="NAME", help="Who voted.")],
    candidate_column: Annotated[
        str, option("--candidate-column", metavar="NAME", help="Whom a row is about.")
    ],
    value_column: Annotated[
        str, option("--value-column", metavar="NAME", help="What the voter said of them.")
    ],
    weight_column: Annotated[
        str, option("--weight-column", metavar="NAME", help="The voters' weights.")
    ],
    list_separator: Annotated[
        str, option("--list-separator", metavar="C", help="Between the names in a cell.")
    ],
    decimal: Annotated[str, option("--decimal", metavar=".|,", help="A table's decimal sign.")],
    sheet: Annotated[str, option("--sheet", metavar="NAME", help="Which sheet of a workbook.")],
    separator: Annotated[
        str, option("--separator", metavar="C|tab|none", help="Between the cells of a row.")
    ],
    ignore_values: Annotated[
        list[str],
        option("--ignore-value", metavar="VALUE", help="Not a candidate, like undervote."),
    ],
    skip_rows: Annotated[
        int, option("--skip-rows", metavar="N", help="The lines that come before the table.")
    ],
    footer_rows: Annotated[
        int, option("--footer-rows", metavar="N", help="The rows after the last voter.")
    ],
    header_rows: Annotated[
        int, option("--header-rows", metavar="N", help="Rows of header; 0 for none.")
    ],
    repeated: Annotated[
        str,
        option("--repeated", metavar="first|last|all", help="Which of a voter's rows count."),
    ],
) -> None:
    """Never called: `commands` copies its signature to each command that reads a file."""
