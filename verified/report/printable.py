"""A stranger's text, made safe to print."""

import sys

from verified.wording import Text, with_flags


def printable(text: str) -> str:
    """Return `text` on one line, with control, bidi and other non-printing characters as escapes."""
    return "".join(c if c.isprintable() and c not in _BLANK else ascii(c)[1:-1] for c in text)


def tell(message: Text) -> None:
    """Print one line that is no part of the result. Its options are spelled as flags."""
    print(printable(with_flags(message)), file=sys.stderr)


# Unicode counts these as letters, marks or symbols, but they show nothing.
_BLANK = frozenset(
    map(
        chr, [0x34F, 0x115F, 0x1160, 0x2800, 0x3164, 0xFFA0, *range(0xFE00, 0xFE10), *range(0xE0100, 0xE01F0)]
    )
)
