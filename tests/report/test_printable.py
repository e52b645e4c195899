import pytest

from verified.report.printable import printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1 − χ* ≥ 0, Zoë, C:\\data", "1 − χ* ≥ 0, Zoë, C:\\data"),
        ("\x1b[2Jok\r\n", r"\x1b[2Jok\r\n"),
        ("\x9b\x7f", r"\x9b\x7f"),
        ("a\u202eb\u2066\u200b\u2028", r"a\u202eb\u2066\u200b\u2028"),
        ("\ud800\u3164\U000e0100", r"\ud800\u3164\U000e0100"),
    ],
)
def test_only_non_printing_characters_are_escaped(text, shown):
    assert printable(text) == shown


def test_every_character_comes_out_printable():
    assert printable("".join(map(chr, range(0x110000)))).isprintable()
