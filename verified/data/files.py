"""Labelled examples from a file of any format."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from verified.data.arff import looks_like_arff, read_arff
from verified.data.columns import labelled_rows
from verified.data.content import read_content
from verified.data.delimited import find_delimiter, split_records
from verified.data.faults import advised
from verified.data.header import Record, last_ignored, table_of
from verified.data.libsvm import looks_like_libsvm, read_libsvm
from verified.data.loaded import LabelledRows, LoadedExamples, Selection, assemble, rows_of
from verified.data.messages import naming_file
from verified.data.options import ReadOptions
from verified.data.table import CellTable
from verified.data.text import decode, split_lines
from verified.data.unsupported import naming_format
from verified.data.xlsx import looks_like_xlsx, read_xlsx
from verified.errors import InputError
from verified.wording import Message, Option, Text, joined

_DEFAULTS = ReadOptions()
_Reader = Callable[[ReadOptions], LabelledRows]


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
    with naming_file(path), naming_format(content := read_content(path, notes)):
        return advised(_reader(content, options, notes), options)


def examples_in(content: bytes, options: ReadOptions, notes: list[Text]) -> LoadedExamples:
    with naming_format(content):
        read = _reader(content, options, notes)
        return advised(lambda tried: assemble(read(tried), tried), options)


def _reader(content: bytes, options: ReadOptions, notes: list[Text]) -> _Reader:
    """Split the content into cells once, so that a refusal can try other options on them."""
    if looks_like_xlsx(content):
        records = read_xlsx(content, options, notes)
        return _records_reader(lambda: records, None, notes)
    lines = split_lines(decode(content, options.encoding, notes))
    if not any(line.strip() for line in lines):
        raise InputError("the file is empty")
    if options.format is None and looks_like_arff(lines):
        if options.delimiter or options.header is not None or options.decimal == ",":
            raise InputError(_do_not_apply("delimiter", "header", "decimal"), " to ARFF data")
        table, label = read_arff(lines, notes)
        return lambda tried: labelled_rows(table, replace(tried, header=True), [*notes], None, label)
    if options.format == "csv" or (options.format is None and not looks_like_libsvm(lines)):
        delimiter = find_delimiter(lines, options, notes)
        return _records_reader(lambda: split_records(lines, delimiter), delimiter, notes)
    if options.label_column or options.ignore_columns or options.delimiter or options.header:
        refusal = _do_not_apply("label_column", "ignore_columns", "delimiter", "header")
        raise InputError(refusal, " to LIBSVM data (see ", Option("format"), ")")
    table, labels = read_libsvm(lines, options, notes)
    selection = Selection(list(range(table.codes.shape[1])), labels, decimal=options.decimal or ".")
    return lambda tried: rows_of(table, selection, tried, [*notes])


def _do_not_apply(*names: str) -> Message:
    *others, last = map(Option, names)
    return Message(joined(", ", others), " and ", last, " do not apply")


def _records_reader(
    records: Callable[[], Iterable[Record]], delimiter: str | None, notes: list[Text]
) -> _Reader:
    tables: dict[int, tuple[CellTable, list[Text]]] = {}

    def read(tried: ReadOptions) -> LabelledRows:
        # Of all that a refusal may try, only this can move the header.
        if (key := last_ignored(tried)) not in tables:
            tables.clear()
            said = [*notes]
            tables[key] = table_of(records(), tried, said), said
        table, said = tables[key]
        return labelled_rows(table, tried, [*said], delimiter)

    return read
