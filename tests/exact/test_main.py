import json

import pytest

from exact import trajectory
from exact.certificate import CLAIMS, audit_payload
from verified.certificate import keys
from verified.certificate.document import check_signature, read_certificate
from verified.cli.exact import main


@pytest.fixture(autouse=True)
def default_key(tmp_path, monkeypatch):
    path = tmp_path / "config" / "id_ed25519"
    monkeypatch.setattr(keys, "default_key_path", lambda: path)
    monkeypatch.chdir(tmp_path)
    return path


def test_the_report_lists_what_was_proved_and_makes_no_key(capsys, default_key):
    assert main(["--delta", "0.01"]) == 0
    words = " ".join(capsys.readouterr().out.split())
    assert all(claim.statement in words for claim in CLAIMS.values())
    assert "sweeps_to_optimizer 101" in words
    assert not default_key.exists()


def test_the_certificate_is_signed_and_audits(capsys, tmp_path):
    assert main(["--delta", "1/7", "--out", "exact.json", "--json"]) == 0
    output = capsys.readouterr()
    document = read_certificate(tmp_path / "exact.json")
    assert document["payload"] == json.loads(output.out)
    assert "new signing key" in output.err
    assert check_signature(document).fingerprint == keys.load_signer(None).fingerprint
    assert {verdict for _, verdict, _ in audit_payload(document["payload"])} == {"proved"}


def test_the_key_is_never_overwritten(capsys):
    key = keys.load_signer(None).path
    before = key.read_bytes()
    assert main(["--key", str(key), "--out", str(key)]) == 2
    assert "is your signing key" in capsys.readouterr().err
    other = key.with_name("other")
    other.write_bytes(before)
    assert main(["--key", str(other), "--out", str(key)]) == 2
    assert key.read_bytes() == before


def test_another_kind_of_file_is_kept(capsys, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["--out", "notes.txt"]) == 0
    assert (tmp_path / "notes.txt.old").read_text() == "mine" and "notes.txt.old" in capsys.readouterr().err


def test_a_failed_derivation_signs_nothing(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(trajectory, "matches_closed_forms", lambda *_: False)
    assert main(["--delta", "1/4", "--out", "exact.json"]) == 3
    assert capsys.readouterr().out == ""
    assert not (tmp_path / "exact.json").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--delta", "1/3"], "at most 1/4"),
        (["--delta", "1e-9"], "at least 1/10000"),
        (["--delta"], "expected one argument"),
        (["--two\nlines"], "unrecognized"),
        (["--key", "key"], "needs --out"),
        (["--key", "absent", "--out", "exact.json"], "absent"),
        (["--out", "absent/exact.json"], "folder does not exist"),
        (["--out", "."], "is a folder"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, cause):
    assert main(arguments) == 2
    output = capsys.readouterr()
    (line,) = output.err.splitlines()
    assert cause in line
    assert output.out == ""


def test_help_has_examples(capsys):
    assert main(["--help"]) == 0
    assert "verified exact --delta 1/100" in capsys.readouterr().out
