import base64
import getpass
import stat
import sys
from types import SimpleNamespace

import pytest

from verified.certificate import keys
from verified.certificate.keys import default_key_path, load_signer
from verified.errors import InputError
from verified.wording import with_flags


@pytest.fixture(autouse=True)
def fresh_user(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("VERIFIED_PASSPHRASE", raising=False)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: False))


def test_the_default_key_is_made_once_and_is_private(tmp_path):
    first, second = load_signer(None), load_signer(None)
    assert (first.created, second.created) == (True, False)
    assert first.public_key == second.public_key == first.path.with_suffix(".pub").read_text().strip()
    assert first.path.is_relative_to(tmp_path)
    assert stat.S_IMODE(first.path.stat().st_mode) == 0o600


def test_stock_ssh_keygen_reads_the_default_key(ssh_keygen):
    signer = load_signer(None)
    assert ssh_keygen("-yf", signer.path).stdout.decode().strip() == signer.public_key


def test_the_loser_of_a_race_uses_the_key_of_the_winner(monkeypatch):
    create, winners = keys.create_atomically, []

    def arrive_second(*arguments):
        monkeypatch.setattr(keys, "create_atomically", create)
        winners.append(load_signer(None))
        return create(*arguments)

    monkeypatch.setattr(keys, "create_atomically", arrive_second)
    loser = load_signer(None)
    assert (winners[0].created, loser.created) == (True, False)
    assert loser.public_key == winners[0].public_key


def test_a_damaged_default_key_is_reported_and_kept():
    signer = load_signer(None)
    begin, *body, end = signer.path.read_bytes().splitlines()
    blob = base64.b64decode(b"".join(body))
    other_seed = blob.replace(signer.private_key.private_bytes_raw(), bytes(32))
    for bad in [other_seed, *(blob[:i] for i in range(0, len(blob), 7))]:
        data = b"\n".join([begin, base64.b64encode(bad), end])
        signer.path.write_bytes(data)
        with pytest.raises(InputError, match="cannot sign with"):
            load_signer(None)
        assert signer.path.read_bytes() == data


def test_a_config_folder_that_cannot_be_made_gives_a_temporary_key():
    default_key_path().parent.parent.parent.mkdir(parents=True, exist_ok=True)
    default_key_path().parent.parent.touch()
    signer = load_signer(None)
    notice = with_flags(signer.notice)
    assert signer.path is None and "temporary key" in notice and "--key" in notice
    assert load_signer(None).public_key == signer.public_key


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_saved_on_windows_is_read_and_a_needless_passphrase_ignored(encoding):
    signer = load_signer(None)
    signer.path.write_text(signer.path.read_text(), encoding=encoding, newline="\r\n")
    assert load_signer(signer.path, "needless").public_key == signer.public_key


@pytest.mark.parametrize("cipher", ["aes256-ctr", "aes256-gcm@openssh.com"])
def test_the_passphrase_is_the_argument_else_the_variable_else_typed(stock_key, monkeypatch, cipher):
    key = stock_key("-Z", cipher, passphrase="sésame")
    public = " ".join(key.with_suffix(".pub").read_text().split()[:2])
    with pytest.raises(InputError, match="VERIFIED_PASSPHRASE"):
        load_signer(key)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr(getpass, "getpass", lambda prompt: "sésame")
    assert load_signer(key).public_key == public
    monkeypatch.setenv("VERIFIED_PASSPHRASE", "other")
    with pytest.raises(InputError, match="passphrase is wrong"):
        load_signer(key)
    assert load_signer(key, "sésame").public_key == public


def test_unusable_keys_are_refused_by_name(stock_key):
    key = stock_key(kind="ecdsa", passphrase="never asked for")
    with pytest.raises(InputError, match="ecdsa-sha2-nistp256"):
        load_signer(key)
    with pytest.raises(InputError, match="is a public key"):
        load_signer(key.with_suffix(".pub"))
    with pytest.raises(InputError, match="No such file"):
        load_signer(key.with_suffix(".absent"))


def test_an_unsupported_cipher_comes_with_the_remedy(stock_key):
    with pytest.raises(InputError, match="ssh-keygen -p"):
        load_signer(stock_key("-Z", "chacha20-poly1305@openssh.com", passphrase="secret"), "secret")
