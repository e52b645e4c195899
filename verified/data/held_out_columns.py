"""Which columns of a test table are the training data's features, and which holds its labels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from verified.data.cells import TEXT, is_missing, looks_like_number, unquoted
from verified.data.columns import filled_columns, names_labels
from verified.data.formats import FileCells
from verified.data.labels import ClassKey, class_key, key_among
from verified.data.loaded import LabelledRows
from verified.data.messages import counted, listed, quoted
from verified.data.options import ReadOptions
from verified.data.table import Headings
from verified.errors import InputError


class Layout(NamedTuple):
    """The column for each of the training data's feature columns, in their order, and why."""

    features: list[int]
    label: int | None
    reason: str

    def describe(self, headings: Headings) -> str:
        used = {*self.features, self.label}
        spare = [headings.describe(column) for column in range(len(headings.names)) if column not in used]
        left_out = f", without {listed(spare)}" if spare else ""
        return f"{counted(len(self.features), 'column')} of features, {self.reason}{left_out}"


def shares_names(own: Headings, theirs: Headings) -> bool:
    """Say whether all of a row's names are different ones of the other header.

    Numbers must be in its order too, or a first example such as 1, 0 would pass for a header.
    """
    names = [name for name in own.names if name]
    if all(map(looks_like_number, names)) and names != [name for name in theirs.names if name in names]:
        return False
    return len(set(names)) == len(names) > 0 and set(names) <= set(theirs.names)


def find_layout(
    cells: FileCells, reading: ReadOptions, training: LabelledRows, width: int, decimal: str
) -> Layout:
    """Return the one layout that fits. `width` counts the features, each encoded value as one."""
    sources = list(dict.fromkeys(training.origins))
    if (
        any(cells.table.headings.names)
        and all(training.headings.names[column] for column in sources)
        and sources
    ):
        return _by_name(cells, reading, training, sources)
    count = width if training.headings.source == "libsvm" else len(sources)
    return _Positions(cells, reading, training, count, decimal).layout()


def _name_key(name: str) -> ClassKey:
    return class_key(unquoted(name))


def _by_name(cells: FileCells, reading: ReadOptions, training: LabelledRows, sources: list[int]) -> Layout:
    """Columns of one name are paired in their order."""
    names = cells.table.headings.names
    theirs = training.headings.names
    unused = dict(enumerate(map(_name_key, names)))
    own_of: dict[int, int] = {}
    for spelling in (str, _name_key):  # names that differ only in case must not change places
        places: dict[object, list[int]] = {}
        for column in unused:
            places.setdefault(spelling(names[column]), []).append(column)
        for column, name in enumerate(theirs):
            if column not in own_of and (same := places.get(spelling(name))):
                own_of[column] = same.pop(0)
                del unused[own_of[column]]
    if absent := [quoted(theirs[column]) for column in sources if column not in own_of]:
        raise InputError(
            f"it does not have the feature columns of the training data: it lacks {listed(absent)}, "
            f"and has {listed([quoted(name) for name in names])}"
        )
    if repeated := [column for column in unused if unused[column] in {_name_key(theirs[c]) for c in sources}]:
        raise InputError(f"more than one column is named {quoted(names[repeated[0]])}")
    label = None if training.label_column is None else own_of.get(training.label_column)
    if label is None:
        label = _named_label(cells, reading, list(unused))
    return Layout([own_of[column] for column in sources], label, "matched by name")


def _named_label(cells: FileCells, reading: ReadOptions, columns: Sequence[int]) -> int | None:
    """Return the one of these columns that the file itself marks as the labels."""
    names = cells.table.headings.names
    named = [
        column
        for column in columns
        if names[column]
        and (names[column] == reading.label_column or names_labels(names[column], reading.targets))
    ]
    if len(named) > 1:
        raise InputError(
            f"the labels could be in {listed([cells.table.headings.describe(c) for c in named])}"
        )
    return named[0] if named else None


class _Positions:
    """The layouts that the number of columns allows, told apart by what the columns hold."""

    def __init__(
        self, cells: FileCells, reading: ReadOptions, training: LabelledRows, count: int, decimal: str
    ) -> None:
        self._cells = cells
        self._table = cells.table
        self._reading = reading
        self._training = training
        self._count = count
        self._decimal = decimal
        self._sources = list(dict.fromkeys(training.origins))
        self._columns = list(range(len(self._table.headings.names)))
        self._has_label_column = cells.labels is None
        self._named = _named_label(cells, reading, self._columns)
        # A training column of that name is a feature, and here no name can be matched with it.
        if self._named is not None and any(names_labels(x, reading.targets) for x in training.headings.names):
            self._named = None

    def layout(self) -> Layout:
        own = list(self._like_training())
        allowed = [each for each in [*own, *self._by_width()] if self._named in (None, each.label)]
        if not allowed:
            labels = "" if self._named is None else ", one of them named as the labels"
            raise InputError(
                f"it has {counted(len(self._columns), 'column')}{labels}, but the model needs "
                f"{counted(self._count, 'column')} of features, with or without one of labels"
            )
        numeric = [each for each in allowed if self._has_numbers(each)] or allowed[:1]
        fitting = [
            each for each in numeric if each.label in (None, self._named) or self._has_labels(each.label)
        ]
        if own and own[0] in fitting and len(self._columns) == len(self._training.headings.names):
            return own[0]
        if len({tuple(each.features) for each in fitting}) == 1:
            return next((each for each in fitting if each.label is not None), fitting[0])
        # Where the training data have them, labels may be of classes that the model never saw.
        if not fitting and len(numeric) == 1 and numeric[0] in own:
            return numeric[0]
        ways = dict.fromkeys(self._in_words(each) for each in fitting or numeric)
        doubt = (
            "could have" if fitting else "has one column too many for the model, yet none of its classes as"
        )
        raise InputError(
            f"it {doubt} {' or '.join(ways)}; add a header that names the labels "
            f"{'target' if self._reading.targets == 'numbers' else 'label'}, or keep only the features"
        )

    def _in_words(self, layout: Layout) -> str:
        return (
            "no labels"
            if layout.label is None
            else f"labels in {self._table.headings.describe(layout.label)}"
        )

    def _like_training(self) -> Iterator[Layout]:
        """The training table's columns, with and without its labels. Ignored ones at the end may be empty."""
        training = self._training
        if training.headings.source == "libsvm":
            return
        total = len(training.headings.names)
        label = training.label_column
        if label is None:
            if max(self._sources, default=0) < len(self._columns) <= total:
                yield Layout(self._sources, None, "placed as in the training data")
            return
        if self._has_label_column and max(*self._sources, label) < len(self._columns) <= total:
            yield Layout(self._sources, label, "placed as in the training data")
        moved = [column - (column > label) for column in self._sources]
        if max(moved) < len(self._columns) < total:
            yield Layout(moved, None, "placed as in the training data")

    def _by_width(self) -> Iterator[Layout]:
        """The features alone, or with labels at an end or under their name."""
        names = self._table.headings.names
        columns = self._columns
        if self._has_label_column and len(columns) > self._count:
            columns = filled_columns(self._table)
        if any(names) and not names[columns[0]]:  # the row names of R and pandas
            columns = columns[1:]
        if len(columns) == self._count:
            yield Layout(columns, None, "by the model's width")
        elif len(columns) == self._count + 1 and self._has_label_column:
            marked = self._cells.usual_label if self._named is None else self._named
            for label in [columns[0], columns[-1]] if marked is None else [marked]:
                yield Layout([column for column in columns if column != label], label, "by the model's width")

    def _has_numbers(self, layout: Layout) -> bool:
        """Say whether text is in no feature but those that the training data encode."""
        encoded = {layout.features[self._sources.index(column)] for column in self._training.categories}
        is_text = self._table.values(self._decimal, True)[1] == TEXT
        held = self._table.holding(is_text, set(layout.features) - encoded)
        return all(2 * len(rows) <= len(self._table.lines) for rows in held.values())

    def _has_labels(self, column: int | None) -> bool:
        """Say whether most values are such as the training labels, or the column holds none at all."""
        assert column is not None
        uses = Counter(text for text in self._table.texts(column) if not is_missing(text))
        if self._reading.targets == "numbers":
            alike = sum(count for text, count in uses.items() if looks_like_number(text))
        else:
            known = {
                class_key(unquoted(label), self._training.decimal) for label in set(self._training.labels)
            }
            alike = sum(
                count
                for text, count in uses.items()
                if key_among(unquoted(text), known, self._decimal) in known
            )
        return not uses or 2 * alike > uses.total()
