"""What the refusal of a workbook adds: its formulas without a result, and its other sheets.

Nothing here decides what is read.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verified.data.cells import looks_like_number
from verified.data.messages import Cause, Fixable, quoted
from verified.data.options import ReadOptions
from verified.data.xlsx import Workbook
from verified.errors import InputError
from verified.wording import Message, Option, joined

_MOST_SHEETS = 20  # that are tried


def workbook_refusal(
    book: Workbook, error: InputError, options: ReadOptions, read: Callable[[ReadOptions], object]
) -> InputError:
    """Return the refusal to raise. It suggests a sheet only if `read` has been seen to work on it."""
    causes = book.unsaved_causes(options.sheet) + _causes(error)
    remedy = error.remedy if isinstance(error, Fixable) else None
    if options.sheet is None and len(book.names) > 1:
        first = f"{book.listing()}, and the first is read unless another is chosen"
        sheets = Cause(first, see=(Option("sheet"),))
        causes.append(sheets)
        if other := _other_sheet(book, options, read, is_first_readable=remedy is not None):
            remedy = other[1]
            causes = [sheets, *other[0]]
    if remedy is None:
        return InputError(joined("; ", [cause.message for cause in causes]))
    return Fixable(causes, remedy)


def _causes(error: InputError) -> list[Cause]:
    return error.causes if isinstance(error, Fixable) else [Cause(error.message)]


def _other_sheet(
    book: Workbook, options: ReadOptions, read: Callable[[ReadOptions], object], is_first_readable: bool
) -> tuple[list[Cause], dict[str, Any]] | None:
    """Return the faults and the remedy of the readable sheet with most numbers, if not the first."""
    sizes = {}
    for name in book.names[:_MOST_SHEETS]:
        with suppress(InputError):
            records = book.records(replace(options, sheet=name), [])
            sizes[name] = sum(sum(map(looks_like_number, record.cells)) for record in records)
    for name in sorted(sizes, key=lambda each: -sizes[each]):
        if name == book.names[0]:
            # A first sheet that is mostly right has a fault to mend, and a smaller one is no way round that.
            if is_first_readable or sizes[name]:
                return None
            continue
        try:
            read(replace(options, sheet=name))
        except Fixable as fault:
            faults = book.unsaved_causes(name) + fault.causes
            causes = [Cause(Message(f"on {quoted(name)}, ", each.text), each.see) for each in faults]
            return causes, {"sheet": name} | fault.remedy
        except InputError:
            continue
        return [], {"sheet": name}
    return None
