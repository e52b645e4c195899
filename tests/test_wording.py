import pickle

import pytest

from verified.errors import InputError
from verified.wording import Message, Option, Together, joined, with_flags, with_keywords


@pytest.mark.parametrize(
    ("text", "flags", "keywords"),
    [
        (Option("label_column"), "--label-column", "label_column=..."),
        (Option("one_hot", True), "--one-hot", "one_hot=True"),
        (Option("header", False), "--no-header", "header=False"),
        (Option("C", "0.1"), "-C 0.1", "C='0.1'"),
        (Option("sample_weight"), "--sample-weights", "sample_weight=..."),
        (Option("problem"), "--problem", "verified.quadratic()"),
        (Option("classes", ("a b", "c")), "--classes 'a b' c", "classes=['a b', 'c']"),
        (Option("classes", ("--scale",)), "--classes=--scale", "classes=['--scale']"),
        (Option("label_column", "a\nb"), "--label-column 'a\\nb'", "label_column='a\\nb'"),
        (Together(Option("scale", True), Option("C", 1)), "--scale -C 1", "scale=True, C=1"),
        (joined(" or ", [Option("key"), "none"]), "--key or none", "key=... or none"),
        (
            Message("my --key file: ", Message(Option("key"))),
            "my --key file: --key",
            "my --key file: key=...",
        ),
    ],
)
def test_options_have_two_spellings_and_text_has_one(text, flags, keywords):
    assert with_flags(text) == flags
    assert with_keywords(text) == keywords


def test_an_error_keeps_its_options_between_processes():
    error = pickle.loads(pickle.dumps(InputError("try ", Option("order", "any"))))
    assert error.args == (str(error),) == ("try order='any'",)
    assert with_flags(error.message) == "try --order any"


@pytest.mark.parametrize("text", [Option("key"), Message("plain")])
def test_an_f_string_cannot_lose_the_options(text):
    with pytest.raises(TypeError, match="part of a Message"):
        f"{text}"
