"""From the content of a file of any format to its cells."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from verified.data.arff import looks_like_arff, read_arff
from verified.data.delimited import find_delimiter, split_records
from verified.data.header import Record, last_ignored, table_of
from verified.data.libsvm import looks_like_libsvm, read_libsvm
from verified.data.matlab import looks_like_mat
from verified.data.matlab_examples import read_mat_examples
from verified.data.options import ReadOptions
from verified.data.table import CellTable
from verified.data.text import decode, split_lines
from verified.data.xlsx import Workbook, looks_like_xlsx
from verified.errors import InputError
from verified.wording import Message, Option, Text, joined


class FileCells(NamedTuple):
    """A file's table, and what its format settles about it."""

    table: CellTable
    notes: list[Text]
    labels: list[str] | None = None  # where they are not a column of the table
    delimiter: str | None = None
    usual_label: int | None = None
    declares_names: bool = False


CellReader = Callable[[ReadOptions], FileCells]


def opened(content: bytes) -> bytes | Workbook:
    return Workbook(content) if looks_like_xlsx(content) else content


def cell_reader(
    source: bytes | Workbook, options: ReadOptions, notes: list[Text], labels_optional: bool = False
) -> CellReader:
    """Split the content into cells once, so that a refusal can try other options on them."""
    notes = [*notes]
    labels_optional = labels_optional or options.targets == "none"
    if isinstance(source, Workbook):
        records = source.records(options, notes)
        return _records_reader(lambda: records, None, notes)
    if options.sheet is not None:  # an auditor's copy of a sheet may well be text
        notes.append(Message("this is no workbook, so ", Option("sheet"), " does not apply"))
    if looks_like_mat(source):
        if options.format or options.delimiter or options.header or options.decimal == ",":
            raise InputError(_do_not_apply("format", "delimiter", "header", "decimal"), " to a MATLAB file")
        return lambda tried: _matlab_cells(source, tried, [*notes], labels_optional)
    lines = split_lines(decode(source, options.encoding, notes))
    if not any(line.strip() for line in lines):
        raise InputError("the file is empty")
    if options.format is None and looks_like_arff(lines):
        if options.delimiter or options.header is not None or options.decimal == ",":
            raise InputError(_do_not_apply("delimiter", "header", "decimal"), " to ARFF data")
        table, label = read_arff(lines, notes)
        return lambda _: FileCells(table, [*notes], usual_label=label, declares_names=True)
    if options.format == "csv" or (options.format is None and not looks_like_libsvm(lines)):
        delimiter = find_delimiter(lines, options, notes)
        return _records_reader(lambda: split_records(lines, delimiter), delimiter, notes)
    if options.label_column or options.ignore_columns or options.delimiter or options.header:
        refusal = _do_not_apply("label_column", "ignore_columns", "delimiter", "header")
        raise InputError(refusal, " to LIBSVM data (see ", Option("format"), ")")
    table, labels = read_libsvm(
        lines, replace(options, targets="none") if labels_optional else options, notes
    )
    return lambda _: FileCells(table, [*notes], labels)


def _do_not_apply(*names: str) -> Message:
    *others, last = map(Option, names)
    return Message(joined(", ", others), " and ", last, " do not apply")


def _matlab_cells(data: bytes, options: ReadOptions, notes: list[Text], labels_optional: bool) -> FileCells:
    table, labels = read_mat_examples(data, options, notes, labels_optional)
    return FileCells(table, notes, labels)


def _records_reader(
    records: Callable[[], Iterable[Record]], delimiter: str | None, notes: list[Text]
) -> CellReader:
    tables: dict[int, tuple[CellTable, list[Text]]] = {}

    def read(tried: ReadOptions) -> FileCells:
        # Of all that a refusal may try, only this can move the header.
        if (key := last_ignored(tried)) not in tables:
            tables.clear()
            said = [*notes]
            tables[key] = table_of(records(), tried, said), said
        table, said = tables[key]
        return FileCells(table, [*said], delimiter=delimiter)

    return read
