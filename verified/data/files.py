"""Labelled examples from a file of any format."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from verified.data.columns import labelled_rows
from verified.data.content import read_content
from verified.data.faults import Loaded, advised
from verified.data.formats import FileCells, cell_reader, opened
from verified.data.loaded import LabelledRows, LoadedExamples, Selection, assemble, rows_of
from verified.data.messages import naming_file
from verified.data.options import ReadOptions
from verified.data.sheet_advice import workbook_refusal
from verified.data.unsupported import naming_format
from verified.data.xlsx import Workbook
from verified.errors import InputError
from verified.wording import Option, Text

_DEFAULTS = ReadOptions()
_Finish = Callable[[LabelledRows, ReadOptions], Loaded]


def read_examples(path: str | Path, options: ReadOptions = _DEFAULTS) -> LoadedExamples:
    """Return the exact examples of a file ("-" is standard input), or raise InputError.

    The result depends on the content and the options alone, never on the file's name.
    """
    notes: list[Text] = []
    with naming_file(path):
        return examples_in(read_content(path, notes), options, notes)


def read_rows(path: str | Path, options: ReadOptions = _DEFAULTS) -> LabelledRows:
    """Return what `assemble` turns into the examples of `read_examples`, with any number of classes."""
    notes: list[Text] = []
    with naming_file(path):
        return _read_content(read_content(path, notes), options, notes, lambda rows, _: rows)


def examples_in(content: bytes, options: ReadOptions, notes: list[Text]) -> LoadedExamples:
    return _read_content(content, options, notes, assemble)


def examples_by_sheet(path: str | Path, options: ReadOptions) -> Iterator[LoadedExamples]:
    """Yield the examples of the chosen sheet, or else of each one that can be read. Raise if none can."""
    with naming_file(path), naming_format(content := read_content(path, [])):
        source = opened(content)
        sheets = [options.sheet]
        if isinstance(source, Workbook) and options.sheet is None:
            sheets += source.names[1:]
        errors = []
        for sheet in sheets:
            try:
                yield _read_source(source, replace(options, sheet=sheet), [], assemble)
            except InputError as error:
                errors.append(error)
        if len(errors) == len(sheets):
            raise errors[0]


def _read_content(content: bytes, options: ReadOptions, notes: list[Text], finish: _Finish[Loaded]) -> Loaded:
    with naming_format(content):
        source = opened(content)
        try:
            return _read_source(source, options, notes, finish)
        except InputError as error:
            if not isinstance(source, Workbook):
                raise
            raise workbook_refusal(
                source, error, options, lambda tried: _read_source(source, tried, notes, finish)
            ) from None


def _read_source(
    source: bytes | Workbook, options: ReadOptions, notes: list[Text], finish: _Finish[Loaded]
) -> Loaded:
    read = cell_reader(source, options, notes)
    return advised(lambda tried: finish(_rows_in(read(tried), tried), tried), options)


def _rows_in(cells: FileCells, options: ReadOptions) -> LabelledRows:
    table = cells.table
    if cells.labels is None:
        options = replace(options, header=True) if cells.declares_names else options
        return labelled_rows(table, options, cells.notes, cells.delimiter, cells.usual_label)
    ignored = table.headings.ignored(options, cells.notes)
    columns = [column for column in range(table.codes.shape[1]) if column not in ignored]
    if ignored and not columns:
        raise InputError(Option("ignore_columns"), " leaves no column")
    return rows_of(
        table, Selection(columns, cells.labels, decimal=options.decimal or "."), options, cells.notes
    )
