import dataclasses
import json

import pytest

from verified.data.options import ReadOptions


def test_options_survive_json():
    options = ReadOptions("csv", "kind", ("a", "b"), False, "tab", ",", "latin-1", ("id", "4"), True)
    assert options.delimiter == "\t"
    assert ReadOptions(**json.loads(json.dumps(dataclasses.asdict(options)))) == options


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("format", ["xlsx", ["csv"]]),
        ("label_column", ["", 3, "x" * 1001]),
        ("ignore_columns", [(), "id", (3,), ("",), ("id",) * 1001]),
        ("classes", [(), "ab", ("a", "b", "c"), (1,), (" ",)]),
        ("header", ["no", 1]),
        ("delimiter", ["", ",;", '"', "\n", ".", "e", "-", 9, [","]]),
        ("decimal", [";", {}]),
        ("encoding", ["zlib", "rot13", "unicode_escape", "idna", "utf-7", "nothing", "a\0", 8]),
    ],
)
def test_bad_values_name_their_flag(refusal, field, values):
    for value in values:
        assert "--" + field.replace("_", "-") in refusal(ReadOptions, **{field: value})
