"""A certificate opens nothing outside its folder, fetches nothing and evaluates nothing."""

import io
import os
import socket
import sys
from contextlib import contextmanager
from fractions import Fraction

import pytest

from exact.certificate import make_payload
from tests.certificate.audit.mutations import replaced, walk
from tests.certificate.audit.specimens import FILES, specimen
from verified.wording import with_flags

KINDS = pytest.mark.parametrize(("kind", "content"), [("table_file", "table.csv"), ("box_file", "box.json")])
_recordings = []


def _record(event, arguments):
    if _recordings and event in ("open", "compile"):
        _recordings[-1].append(str(arguments[0]))


sys.addaudithook(_record)


@contextmanager
def opened_or_compiled():
    _recordings.append([])
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "inside").mkdir()
    return tmp_path / "inside"


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """Go online as far as the toolkit knows, with every way out replaced by a failure."""
    monkeypatch.delenv("VERIFIED_OFFLINE")
    for name in ("socket", "getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("the audit went to the network"))


def naming(kind, file):
    return replaced(specimen(kind), "problem.data.file", file)


@KINDS
def test_the_right_data_outside_the_folder_are_never_opened(kind, content, folder, audit, monkeypatch):
    outside = folder.parent / "outside-data"
    outside.write_bytes(FILES[content])
    monkeypatch.chdir(folder.parent)
    (folder / "link").symlink_to(outside)
    (folder / "chain").symlink_to("link")
    (folder / "up").symlink_to(folder.parent)
    (folder / "loop").symlink_to("loop")
    names = ["../outside-data", "..\\outside-data", str(outside), outside.as_uri(), "outside-data", "..", "."]
    for name in [*names, "link", "chain", "up", "up/outside-data", "loop", "~", "link\0", "é" * 255]:
        with opened_or_compiled() as seen:
            verdict = audit(naming(kind, name), folder)
        assert verdict.mathematics in ("invalid", "unchecked"), name
        assert not [path for path in seen if os.path.realpath(path) == str(outside.resolve())], name

    # The same bytes inside the folder are accepted, and the hook does see them opened.
    inside = outside.rename(folder / "data")
    with opened_or_compiled() as seen:
        assert audit(naming(kind, "data"), folder).accepted
    assert str(inside.resolve()) in seen


@KINDS
def test_a_dash_is_a_file_and_not_standard_input(kind, content, folder, audit, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES[content])))
    monkeypatch.chdir(folder)
    here = type(folder)()
    assert audit(naming(kind, "-"), here).mathematics == "unchecked"
    (folder / "-").write_bytes(FILES[content])
    assert audit(naming(kind, "-"), here).accepted
    assert sys.stdin.buffer.tell() == 0


@KINDS
def test_a_pipe_is_not_opened(kind, content, folder, audit):
    os.mkfifo(folder / content)

    class Refusing(list):
        def append(self, path):  # opening the pipe would block for ever
            assert not path.endswith(content)

    _recordings.append(Refusing())
    try:
        assert audit(specimen(kind), folder).mathematics == "unchecked"
    finally:
        _recordings.pop()


@pytest.mark.parametrize("field", ["file", "dataset", "url", "$ref"])
def test_a_url_is_refused(field, audit):
    data = {key: specimen("corner")["problem"]["data"][key] for key in ("sha256", "rows")}
    verdict = audit(
        replaced(specimen("corner"), "problem.data", data | {field: "https://data.invalid/table"})
    )
    assert verdict.mathematics == "invalid" and field in with_flags(verdict.detail)


@pytest.mark.parametrize("encoding", ["zlib", "unicode_escape", "idna", "os", "../utf_8"])
def test_an_encoding_names_only_a_character_set(encoding, audit):
    verdict = audit(replaced(specimen("table_file"), "problem.data.reading.encoding", encoding))
    assert verdict.mathematics == "invalid" and "character set" in with_flags(verdict.detail)


@pytest.mark.parametrize("name", ["table_file", "screened", "exact"])
def test_no_text_is_compiled_as_code(name, audit):
    payload = make_payload(Fraction(1, 10)) if name == "exact" else specimen(name)
    for path, value in walk(payload):
        if isinstance(value, str):
            forged = replaced(payload, path, "planted_name(1)")
            if name == "exact":  # deriving the other statements again would be slow
                kept = path[1] if path[0] == "claims" else "run.first_decrease"
                forged["claims"] = {kept: forged["claims"][kept]}
            with opened_or_compiled() as seen:
                verdict = audit(forged)
            assert not [text for text in seen if "planted_name" in text], path
            assert path[0] == "producer" or not verdict.accepted, path
