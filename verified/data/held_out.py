"""A file of test points, read as the training data were."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from verified.data.cells import is_missing, looks_like_number, text_of
from verified.data.columns import filled_columns, find_decimal_mark
from verified.data.content import read_content
from verified.data.formats import FileCells, cell_reader, opened
from verified.data.held_out_columns import Layout, find_layout, shares_names
from verified.data.labels import class_key, missing_labels
from verified.data.loaded import LabelledRows, Selection, rows_of
from verified.data.matlab import looks_like_mat, parse_mat
from verified.data.messages import Fixable, counted, naming_file, quoted, with_causes
from verified.data.options import ReadOptions
from verified.data.table import Headings, TableBuilder
from verified.data.text import decode, split_lines
from verified.data.unsupported import naming_format
from verified.data.xlsx import Workbook
from verified.errors import InputError
from verified.wording import Message, Text, joined


class TestRows(NamedTuple):
    """`rows.indices` match the training rows'. Unless `labelled`, the labels mean nothing."""

    rows: LabelledRows
    labelled: bool
    note: Text


def read_like_training(path: Path, reading: ReadOptions, training: LabelledRows, width: int) -> TestRows:
    """Return the test points, with each feature at the index that it has in `training`, or raise InputError.

    `reading` gave the training rows, and `width` is the model's number of features.
    """
    notes: list[Text] = []
    with naming_file(path), naming_format(content := read_content(path, notes)):
        source = opened(content)
        if isinstance(source, Workbook) and source.find(reading.sheet) is not None:
            sheet = reading.sheet
        else:
            sheet = None
        try:
            cells = _cells(source, replace(reading, sheet=sheet), training, notes)
            rows, labelled = _advised_rows(cells, reading, training, width)
        except InputError as error:
            if not isinstance(source, Workbook):
                raise
            raise with_causes(source.unsaved_causes(sheet), error) from None
    name = "standard input" if str(path) == "-" else path.name
    return TestRows(
        rows, labelled, Message(f"the test points in {name} were read so: ", joined("; ", rows.notes))
    )


def _advised_rows(
    cells: FileCells, reading: ReadOptions, training: LabelledRows, width: int
) -> tuple[LabelledRows, bool]:
    """Any other remedy than `drop_incomplete` would change how the training data are read."""
    try:
        return _rows(cells, reading, training, width)
    except Fixable as error:
        try:
            _rows(cells, replace(reading, drop_incomplete=True), training, width)
        except InputError:
            raise error.without_advice() from None
        raise Fixable(error.causes, {"drop_incomplete": True}) from None


def _cells(
    source: bytes | Workbook, reading: ReadOptions, training: LabelledRows, notes: list[Text]
) -> FileCells:
    """Return the cells by the first of the training file's choices that suits this file."""
    if isinstance(source, bytes) and looks_like_mat(source):
        variable = reading.label_column if reading.label_column in parse_mat(source) else None
        return _read(source, ReadOptions(label_column=variable, targets=reading.targets), notes)
    errors = []
    for options in dict.fromkeys(_choices(reading)):
        try:
            if any(training.headings.names):
                with suppress(InputError):  # a header of numbers is known only by the training file's
                    cells = _read(source, replace(options, header=True), notes)
                    if shares_names(cells.table.headings, training.headings):
                        return cells
            return _read(source, options, notes)
        except InputError as error:
            errors.append(error)
    if isinstance(source, bytes) and (column := _one_column(source, reading, notes)) is not None:
        return column
    raise errors[-1]


def _choices(reading: ReadOptions) -> Iterator[ReadOptions]:
    """A stated header is not assumed, since a file without one would lose its first row."""
    plain = ReadOptions(sheet=reading.sheet)
    header = False if reading.header is False else None
    table = replace(plain, header=header, ignore_columns=reading.ignore_columns, decimal=reading.decimal)
    for encoding in (reading.encoding, None):
        yield replace(table, encoding=encoding, delimiter=reading.delimiter)
        yield replace(table, encoding=encoding)
        yield replace(plain, encoding=encoding)
    if reading.format is not None:
        yield replace(table, encoding=reading.encoding, delimiter=reading.delimiter, format=reading.format)


def _read(source: bytes | Workbook, options: ReadOptions, notes: list[Text]) -> FileCells:
    cells = cell_reader(source, options, notes, labels_optional=True)(options)
    if cells.delimiter is not None and len(cells.table.headings.names) < 2:
        raise InputError("the delimiter splits no row")
    return cells


def _one_column(content: bytes, reading: ReadOptions, notes: list[Text]) -> FileCells | None:
    """Return the cells of a text that has one number on each line, perhaps below a name."""
    notes = [*notes]
    lines = enumerate(map(str.strip, split_lines(decode(content, reading.encoding, notes))), 1)
    filled = [(number, line.strip('"')) for number, line in lines if line]
    name = ""
    start = filled[0][0] if filled else 1
    if filled and _may_be_a_name(filled[0][1]):
        name = filled.pop(0)[1]
        notes.append(f"line {start} is the header: {quoted(name)}")
        start += 1
    values = [text for _, text in filled if not is_missing(text)]
    if not values or not all(looks_like_number(text) and " " not in text for text in values):
        return None
    if reading.decimal != "," and any("," in text for text in values):
        return None
    builder = TableBuilder()
    texts = dict(filled)
    for number in range(start, max(texts) + 1):  # a blank line between them is a missing value
        builder.add(number, [texts.get(number, "")])
    return FileCells(builder.table(Headings.of([name])), [*notes, "one column"], delimiter=";")


def _may_be_a_name(text: str) -> bool:
    with suppress(ValueError):
        float(text)  # it also takes infinities, and the digits of other scripts
        return False
    return not looks_like_number(text) and not is_missing(text)


def _rows(
    cells: FileCells, reading: ReadOptions, training: LabelledRows, width: int
) -> tuple[LabelledRows, bool]:
    table = replace(cells.table, headings=replace(cells.table.headings, can_ignore=False))
    notes = [*cells.notes]
    decimal = _decimal_mark(cells, reading, training)
    if decimal == ",":
        notes.append("decimal commas")
    if table.headings.source == "libsvm":
        layout = Layout(list(range(table.codes.shape[1])), None, "")
        indices = _libsvm_indices(table.headings, reading, training, width, notes)
        categories = {}
    else:
        _refuse_unseen_header(cells, training)
        indices = _table_indices(training, width)
        layout = find_layout(cells, reading, training, len(indices), decimal)
        sources = list(dict.fromkeys(training.origins))
        categories = {layout.features[sources.index(c)]: values for c, values in training.categories.items()}
        notes.append(layout.describe(table.headings))

    labels = cells.labels or [""] * len(table.lines)
    if layout.label is not None:
        labels = table.texts(layout.label)
    labelled = reading.targets != "none" and not missing_labels(labels, None).all()
    if not labelled:
        notes.append("no labels" if reading.targets != "none" else "labels are not used")
    elif layout.label is not None:
        notes.append(f"labels in {table.headings.describe(layout.label)}")
    options = ReadOptions(
        one_hot=bool(categories),
        drop_incomplete=reading.drop_incomplete,
        targets=reading.targets if labelled else "none",
    )
    grouping = reading.decimal == decimal and cells.labels is None
    selection = Selection(layout.features, labels, layout.label, decimal, grouping, categories)
    rows = rows_of(table, selection, options, notes)
    headings = Headings([""] * len(indices), indices, "libsvm", can_ignore=False)
    return replace(
        rows, headings=headings, origins=range(len(indices)), label_column=None, categories={}
    ), labelled


def _refuse_unseen_header(cells: FileCells, training: LabelledRows) -> None:
    """Refuse a first example that holds every feature's name, unless those are just 0 and 1."""
    table = cells.table
    names = {training.headings.names[origin] for origin in training.origins}
    if any(table.headings.names) or table.headings.source != "file" or "" in names or names <= {"0", "1"}:
        return
    first = {text_of(table.cells[table.column(column, 1)[0]]) for column in range(len(table.headings.names))}
    if set(map(class_key, names)) <= set(map(class_key, first)):
        raise InputError(
            f"line {table.lines[0]} holds the names of the training data's features, and so may be a header "
            "or an example; give the file the training file's header, with its columns in that order"
        )


def _decimal_mark(cells: FileCells, reading: ReadOptions, training: LabelledRows) -> str:
    """Return the mark that the file's numbers show, and where they do not, the training file's."""
    table = cells.table
    if cells.delimiter is not None:
        usual = training.decimal if training.headings.source == "file" else reading.decimal
        return find_decimal_mark(table, filled_columns(table), cells.delimiter, usual)
    if table.headings.source == "arrays" or cells.declares_names or reading.decimal != ",":
        return "."
    is_libsvm = table.headings.source == "libsvm"
    return (
        "." if is_libsvm and not any("," in text for text in [*table.cells, *(cells.labels or ())]) else ","
    )


def _table_indices(training: LabelledRows, width: int) -> list[int]:
    """Return the index of each feature that a table has. LIBSVM data need not show their last ones."""
    if training.headings.source != "libsvm":
        return training.indices
    first = 0 if 0 in training.indices else 1
    last = max(*training.indices, first + width - 1, first)
    return list(range(first, last + 1))


def _libsvm_indices(
    headings: Headings, reading: ReadOptions, training: LabelledRows, width: int, notes: list[Text]
) -> list[int]:
    indices = list(headings.numbers)
    last = max(width, *training.indices, 0)
    # A table's features count from 1, but scikit-learn writes them from 0. A kernel's 0 is a serial number.
    if 0 in indices and training.headings.source != "libsvm" and not reading.kernel_matrix:
        if max(indices) >= last:
            raise InputError(
                f"the indices run from 0 to {max(indices):,}, but the model has {counted(last, 'feature')}"
            )
        notes.append("the indices count from 0, so index 0 is the training data's first feature")
        return [index + 1 for index in indices]
    if max(indices, default=0) > last:
        notes.append(f"the indices reach {max(indices):,}, and those of the training data {last:,}")
    return indices
