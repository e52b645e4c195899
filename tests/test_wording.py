import ast
import inspect
import pickle
import re
from pathlib import Path

import pytest

import verified
from verified.api.svm_options import SvmOptions
from verified.data.messages import Cause, Fixable
from verified.errors import InputError
from verified.wording import Message, Option, Together, joined, with_flags, with_keywords

PACKAGE = Path(verified.__file__).parent
# Only a command shows the messages of these files, so they may hold flags.
FOR_COMMANDS = ("cli/", "studies/", "__main__.py", "workers.py", "library_files.py")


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
        (Option("classes", ("a", "--scale")), "--classes a '--scale'", "classes=['a', '--scale']"),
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


def test_a_refusal_keeps_its_remedy_between_processes():
    cause = Cause("text (see --this)", see=(Option("one_hot", True), Option("ignore_columns")))
    error = pickle.loads(pickle.dumps(Fixable([cause], {"one_hot": True}, "'a.csv'")))
    assert str(error) == (
        "'a.csv': text (see --this) (see one_hot=True or ignore_columns=...). "
        "These options work: one_hot=True"
    )
    assert str(error.without_advice()) == "'a.csv': text (see --this)"


def nodes_of(file):
    return list(ast.walk(ast.parse(file.read_bytes())))


def test_no_message_that_python_may_show_holds_a_flag():
    found = []
    for file in PACKAGE.rglob("*.py"):
        if any(name in file.relative_to(PACKAGE).as_posix() for name in (*FOR_COMMANDS, "wording.py")):
            continue
        nodes = nodes_of(file)
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        found += [text for text in texts if isinstance(text, str) and re.search(r"(?<!-)--[a-z]", text)]
    assert found == []


def test_every_option_that_a_message_names_is_a_keyword():
    functions = [getattr(verified, name) for name in verified.__all__]
    functions += [verified.Problem.certify, verified.Certificate.audit]
    keywords = {"problem", "dataset", *SvmOptions.__annotations__}
    for function in filter(inspect.isfunction, functions):
        keywords.update(inspect.signature(function).parameters)
    named = set()
    for file in PACKAGE.rglob("*.py"):
        calls = [node for node in nodes_of(file) if isinstance(node, ast.Call)]
        names = [call.args[0] for call in calls if ast.unparse(call.func) == "Option"]
        named.update(name.value for name in names if isinstance(name, ast.Constant))
    assert len(named) > 15
    assert named <= keywords
