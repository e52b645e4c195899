"""The flags that say how a data file is read."""

import argparse

from verified.data.options import ReadOptions

READING_FLAGS = (  # those that only --data takes; --problem takes --symmetrize too
    "format",
    "sheet",
    "label_column",
    "ignore_columns",
    "classes",
    "header",
    "delimiter",
    "decimal",
    "encoding",
    "one_hot",
    "drop_incomplete",
)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a data file (each is found from the file if left out)")
    group.add_argument("--format", choices=["libsvm", "csv"])
    group.add_argument("--sheet", metavar="NAME|NUMBER", help="the sheet of a workbook, if not the first")
    group.add_argument("--label-column", metavar="NAME|NUMBER", help="the column of labels, counted from 1")
    group.add_argument(
        "--ignore-columns",
        nargs="+",
        action="extend",
        metavar="NAME|NUMBER",
        help="spare columns to leave out, such as an id or remarks",
    )
    group.add_argument(
        "--classes",
        nargs="+",
        action="extend",
        metavar="LABEL",
        help="one class against the rest, or a pair; the first is +1",
    )
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="the first row holds names")
    group.add_argument("--delimiter", metavar="CHARACTER", help="one character, or tab or space")
    group.add_argument("--decimal", choices=[".", ","], metavar=".|,", help="the decimal mark")
    group.add_argument("--encoding", metavar="NAME", help="the character set, such as cp1250")
    group = parser.add_argument_group("changing the data (never unasked; the certificate records it)")
    for flag, text in [
        ("--one-hot", "give each value of a text column a feature of 0 or 1"),
        ("--drop-incomplete", "leave out the rows that have a missing value"),
        ("--symmetrize", "take (Q + Qᵀ)/2 for Q, or for a precomputed kernel"),
    ]:
        group.add_argument(flag, action="store_true", default=None, help=text)


def read_options(args: argparse.Namespace) -> ReadOptions:
    given = {name: getattr(args, name) for name in (*READING_FLAGS, "symmetrize")}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})
