"""What all the figures share. matplotlib is optional, so it is imported only when something is drawn."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verified.certificate.saving import kept_notice
from verified.errors import InputError
from verified.files import check_writable, read_at_most, write_atomically
from verified.report.printable import printable, tell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEEDS_MATPLOTLIB = "matplotlib is not installed; pip install 'verified[plot]' adds it"

# Okabe and Ito's colours, which stay distinct with each common kind of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
GREY, PALE = "#666666", "#F2F2F2"

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "figure.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E0E0E0",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}
# Each file names its maker, and bears no date, so that the same figure gives the same bytes.
_MAKER = "drawn by verified, with Matplotlib"
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": _MAKER},
    "pdf": {"Creator": _MAKER, "CreationDate": None},
    "svg": {"Creator": _MAKER, "Date": None},
}
_DOTS_PER_INCH, _MOST_DOTS = 150, 8000  # sharp on a screen, and no longer on a side than viewers can open
_LARGEST_FILE = 2**25  # bytes; far more than any figure of ours


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Figure]:
    """Yield a figure of this size in inches. It needs no display, and ignores the user's settings."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", _STYLE]):
        yield Figure(figsize=(width, height), layout="constrained")


def check_plot_path(path: Path | None) -> None:
    """Raise now the InputError that `picture` would raise after the long work."""
    if path is not None and path.suffix[1:].lower() not in _METADATA:
        raise InputError(f"cannot draw {path}: the name must end in .png, .pdf or .svg")
    if not can_draw():
        raise InputError(f"cannot draw {path or 'the plot'}: {NEEDS_MATPLOTLIB}")
    if path is not None:
        check_writable(path)


@contextmanager
def picture(width: float, height: float, path: Path | None) -> Iterator[Figure]:
    """Yield a new figure, and then write it to any path. A file there that is not ours is kept beside it."""
    check_plot_path(path)
    with new_figure(width, height) as figure:
        yield figure
        if path is not None:
            content = rendered(figure, path.suffix[1:].lower())
            if kept := write_atomically(path, content, replaceable=is_ours):
                tell(kept_notice(path, kept))
    # Without this a notebook shows the figure only if pyplot happens to be in use.
    vars(figure)["_repr_png_"] = partial(rendered, figure, "png")


def rendered(figure: Figure, file_format: str) -> bytes:
    """Return the figure's file. Call this inside `new_figure`."""
    buffer = io.BytesIO()
    resolution = min(_DOTS_PER_INCH, _MOST_DOTS / max(figure.get_size_inches()))
    figure.savefig(buffer, format=file_format, dpi=resolution, metadata=_METADATA[file_format])
    return buffer.getvalue()


def is_ours(path: Path) -> bool:
    """Whether `rendered` made this file."""
    try:
        return _MAKER.encode() in read_at_most(path, _LARGEST_FILE)
    except InputError:
        return False


def literal(text: str, longest: int = 90) -> str:
    """Return a stranger's text so that it is drawn as written: no mathtext, and no empty boxes."""
    from matplotlib.font_manager import findfont, get_font

    font = get_font(findfont("DejaVu Sans"))
    shown = "".join(c if font.get_char_index(ord(c)) else ascii(c)[1:-1] for c in printable(text))
    if len(shown) > longest:
        shown = f"{shown[: longest // 2]}…{shown[-(longest // 2 - 1) :]}"
    return shown.replace("$", r"\$")
