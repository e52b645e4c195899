"""Labelled examples from a LIBSVM or CSV file."""

from dataclasses import replace
from pathlib import Path

from verified.data.content import read_content
from verified.data.csv_table import read_csv
from verified.data.libsvm import looks_like_libsvm, read_libsvm
from verified.data.loaded import LoadedExamples, assemble
from verified.data.messages import naming_file
from verified.data.options import ReadOptions
from verified.data.text import decode, split_lines
from verified.errors import InputError

_DEFAULTS = ReadOptions()


def read_examples(path: str | Path, options: ReadOptions = _DEFAULTS) -> LoadedExamples:
    """Return the exact examples of a file ("-" is standard input), or raise InputError.

    The result depends on the content and the options alone, never on the file's name.
    """
    notes: list[str] = []
    with naming_file(path):
        lines = split_lines(decode(read_content(path, notes), options.encoding, notes))
        return parse_examples(lines, options, notes)


def parse_examples(lines: list[str], options: ReadOptions, notes: list[str]) -> LoadedExamples:
    if not any(line.strip() for line in lines):
        raise InputError("the file is empty")
    if options.format == "csv" or (options.format is None and not looks_like_libsvm(lines)):
        features, labels, decimal = read_csv(lines, options, notes)
        return assemble(features, labels, replace(options, decimal=decimal), notes)
    if options.label_column or options.ignore_columns or options.delimiter or options.header:
        raise InputError(
            "--label-column, --ignore-columns, --delimiter and --header do not apply to LIBSVM data "
            "(see --format)"
        )
    return assemble(*read_libsvm(lines, options, notes), options, notes)
