"""An encoding error handler that spells mathematical signs in ASCII where a stream cannot carry them."""

import codecs

ASCII_SPELLING = "verified.spelling"

_SPELLINGS = {
    "−": "-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "–": "-",
    "…": "...",
    "→": "->",
    "∞": "inf",
    "½": "1/2 ",
    "²": "^2",
    "ᵀ": "'",
    "₀": "0",
    "α": "alpha",
    "γ": "gamma",
    "δ": "delta",
    "η": "eta",
    "θ": "theta",
    "κ": "kappa",
    "ν": "nu",
    "χ": "chi",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    characters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(c, ascii(c)[1:-1]) for c in characters), error.end


codecs.register_error(ASCII_SPELLING, _spell)
