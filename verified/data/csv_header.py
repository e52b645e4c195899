"""Where a table's examples begin: below any title and header."""

from collections import Counter
from itertools import takewhile

from verified.data.cells import is_missing, looks_like_number
from verified.data.csv_rows import Row
from verified.data.labels import class_key
from verified.data.messages import quoted
from verified.errors import InputError

ASK_ABOUT_HEADER = "may be a header or an example; say which with --header or --no-header"


def find_header(sample: list[Row], stated: bool | None, notes: list[str]) -> tuple[int, list[str] | None]:
    """Return how many of the first rows are not examples, and the column names if there are any.

    Each row passed over gets a note. A short row is a title only above an evident header, or as a comment.
    """
    width = Counter(len(row.cells) for row in reversed(sample)).most_common(1)[0][0]
    titles = list(takewhile(lambda row: _may_be_title(row.cells, width), sample))
    if len(titles) == len(sample):
        raise InputError("a table needs a label column and a feature column (see --delimiter)")
    first, *below = sample[len(titles) :]
    evident = _is_evident_header(first, below)
    has_header = evident if stated is None else stated
    if stated is None and not evident and _may_be_header(first, below):
        raise InputError(f"line {first.line} {ASK_ABOUT_HEADER}")
    for line, cells in titles:
        if not (evident if has_header else _is_comment(cells)):
            raise InputError(
                f"line {line}: the row has {len(cells)} of the table's {width} columns, "
                "and a title is read only above a row of column names"
            )
        notes.append(f"line {line} is a title: {quoted(' '.join(filter(None, cells)))}")
    notes.append(f"line {first.line} is the header" if has_header else "no header")
    return len(titles) + has_header, first.cells if has_header else None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].split(" ")[0] == "#"


def _may_be_title(cells: list[str], width: int) -> bool:
    return len(cells) < width or sum(map(bool, cells)) == 1 or (len(cells) > width and _is_comment(cells))


def _is_evident_header(first: Row, below: list[Row]) -> bool:
    """Say whether the row has names, no number, and nothing that comes again in its column, as labels do."""
    if any(map(looks_like_number, first.cells)) or sum(not is_missing(cell) for cell in first.cells) < 2:
        return False
    names = [(column, class_key(cell)) for column, cell in enumerate(first.cells) if cell]
    return not any(
        class_key(cells[column]) == name
        for _, cells in below
        if cells != first.cells  # a repeated header is refused at its own line
        for column, name in names
        if column < len(cells) and not looks_like_number(cells[column])
    )


def _may_be_header(first: Row, below: list[Row]) -> bool:
    """Say whether the row counts its columns (0, 1, 2, ...), as a data frame without names writes them."""
    cells = [cell for cell in first.cells if cell]
    has_fractions = any(looks_like_number(cell) and not cell.isdigit() for row in below for cell in row.cells)
    shortest = 2 if has_fractions else 3  # among small integers, a short run proves nothing
    runs = [(cells, 0, 2), (cells, 1, 3), (cells[:-1], 0, shortest), (cells[1:], 0, shortest)]
    return any(
        len(run) >= least and run == [str(start + step) for step in range(len(run))]
        for run, start, least in runs
    )
