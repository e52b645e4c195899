"""What the refusal of a workbook adds: its formulas without a result, decimal commas, and its other sheets.

Nothing here decides what is read.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verified.data.cells import looks_like_number
from verified.data.messages import Cause, Fixable, quoted, with_causes
from verified.data.options import ReadOptions
from verified.data.xlsx import Workbook
from verified.errors import InputError
from verified.wording import Message, Option

_MOST_SHEETS = 20  # that are tried
_COMMA_NUMBER = re.compile(r"[+-]?[0-9.\s]*,(?![0-9]{3}$)[0-9]+")  # 1,234 may be thousands
_Read = Callable[[ReadOptions], object]


def workbook_refusal(book: Workbook, error: InputError, options: ReadOptions, read: _Read) -> InputError:
    """Return the refusal to raise. It suggests a sheet only if `read` has been seen to work on it."""
    if options.decimal is None and (cause := _decimal_commas(book, options)):
        with suppress(InputError):
            causes, remedy = _tried(read, options, {"decimal": ","})
            error = Fixable([cause, *causes], remedy)
    if options.sheet is not None or len(book.names) == 1:
        return with_causes(book.unsaved_causes(options.sheet), error)
    sheets = Cause(
        f"{book.listing()}, and the first is read unless another is chosen", see=(Option("sheet"),)
    )
    if other := _other_sheet(book, options, read, is_first_readable=isinstance(error, Fixable)):
        return with_causes([sheets], other)
    return with_causes(book.unsaved_causes(None), error, [sheets])


def _tried(read: _Read, options: ReadOptions, change: dict[str, Any]) -> tuple[list[Cause], dict[str, Any]]:
    """Return the faults that are left after a change, and the whole remedy. Raise if there is none."""
    try:
        read(replace(options, **change))
    except Fixable as fault:
        return fault.causes, change | fault.remedy
    return [], change


def _decimal_commas(book: Workbook, options: ReadOptions) -> Cause | None:
    with suppress(InputError):
        for record in book.records(options, []):
            for cell in filter(_COMMA_NUMBER.fullmatch, record.cells):
                return Cause(f"line {record.line}: {quoted(cell)} is stored as text, with a decimal comma")
    return None


def _other_sheet(
    book: Workbook, options: ReadOptions, read: _Read, is_first_readable: bool
) -> Fixable | None:
    """Return the way to the readable sheet with the most numbers, unless that is the first."""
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
        with suppress(InputError):
            faults, remedy = _tried(read, options, {"sheet": name})
            faults = book.unsaved_causes(name) + faults if faults else []
            causes = [Cause(Message(f"on {quoted(name)}, ", each.text), each.see) for each in faults]
            return Fixable(causes, remedy)
    return None
