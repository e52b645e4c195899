import time
from datetime import UTC, datetime, timedelta

import pytest

from verified.certificate import sshsig
from verified.certificate.keys import load_signer
from verified.certificate.trust import AllowedSigners
from verified.errors import InputError

LINES = [
    ("ada KEY", ["ada"]),
    (' \tada,bob \t KEY a "comment', ["ada", "bob"]),
    ('"ada,Bob B" KEY', ["ada", "Bob B"]),
    ("*,!bob KEY", ["*"]),
    ("ada,!a* KEY", []),
    ("# ada KEY", []),
    ("ada cert-authority KEY", []),
    ('ada namespaces="git",CERT-AUTHORITY KEY', []),
    ('ada namespaces="git" KEY', []),
    ('ada namespaces="" KEY', []),
    ('ada NameSpaces="a b,verified-c?rt*" KEY', ["ada"]),
    ('ada namespaces="*,!verified-*" KEY', []),
    ('ada namespaces="!git" KEY', []),
    ('ada namespaces="[v]erified-certificate" KEY', []),
    ('ada namespaces="Verified-certificate" KEY', []),
    ('ada namespaces="git, verified-certificate" KEY', []),
    ('ada valid-after="20200101",valid-before="299901011200Z" KEY', ["ada"]),
    ('ada valid-after="29990101Z" KEY', []),
    ('ada valid-before="20200101120000" KEY', []),
    ('ada namespaces="git" KEY\n\nada KEY\nada KEY', ["ada"]),
]
MALFORMED = [
    ("KEY", "put its owner before it"),
    ("KEY ada@laptop", "put its owner before it"),
    ('"ada KEY', "expected a signer's name"),
    ("ada ssh-ed25519 AAAA", "bad key"),
    ("ada KEY!", "bad key"),
    ("ada no-pty KEY", "option 'no-pty'"),
    ("ada namespaces=* KEY", "malformed option"),
    ('ada namespaces="*", KEY', "malformed option"),
    ('ada namespaces="*",namespaces="*" KEY', "twice"),
    ('ada valid-after="2020-01-01" KEY', "YYYYMMDD"),
    ('ada valid-before="29991301" KEY', "YYYYMMDD"),
    ('ada valid-after="20210101",valid-before="20200101" KEY', "not later"),
    ("# comment\rada KEY", "carriage return"),
]


@pytest.fixture
def principals(tmp_path, signer):
    def read(text, **encoding):
        (tmp_path / "signers").write_text(text.replace("KEY", signer.public_key), **encoding)
        return AllowedSigners.read(tmp_path / "signers").principals(signer.public_key + " comment")

    return read


@pytest.mark.parametrize(("line", "names"), LINES)
def test_lines_are_understood(principals, line, names):
    assert principals(line) == names


@pytest.mark.parametrize(("line", "cause"), MALFORMED)
def test_a_malformed_line_is_refused_by_number(principals, line, cause):
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        principals(f"# signers\nbob KEY\n{line}\n")


def test_stock_ssh_keygen_agrees_on_every_line(signer, stock_accepts):
    signature = sshsig.sign(b"", signer.private_key)
    for line, names in LINES + [(line, []) for line, _ in MALFORMED]:
        assert stock_accepts(b"", signature, line.replace("KEY", signer.public_key)) == bool(names), line


def test_other_keys_give_no_trust(principals, stock_key, signer):
    ecdsa = stock_key(kind="ecdsa").with_suffix(".pub").read_text()
    assert principals(f"bob {ecdsa}eve {load_signer(None).public_key} KEY\nada KEY") == ["ada"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_read(principals, encoding):
    assert principals("ada KEY\n# Zoë\nbob KEY\n", encoding=encoding, newline="\r\n") == ["ada", "bob"]


@pytest.mark.parametrize("summer", ["J1/0,J365/24", "J60,J300", "J300,J60"])
@pytest.mark.parametrize("minutes", [-30, 30])
def test_a_local_time_is_standard_time_as_for_ssh_keygen(principals, signer, stock_accepts, summer, minutes):
    standard = datetime.now(UTC) + timedelta(hours=1, minutes=minutes)
    line = f'ada valid-before="{standard:%Y%m%d%H%M}" {signer.public_key}'
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", f"CET-1CEST,{summer}")
            time.tzset()
            stock = stock_accepts(b"", sshsig.sign(b"", signer.private_key), line)
            assert bool(principals(line)) == stock == (minutes > 0)
    finally:
        time.tzset()
