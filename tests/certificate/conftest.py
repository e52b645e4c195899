import shutil
import subprocess

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from verified.certificate.keys import Signer


@pytest.fixture(scope="session")
def signer(tmp_path_factory):
    return Signer(Ed25519PrivateKey.generate(), tmp_path_factory.getbasetemp() / "never-written")


@pytest.fixture
def ssh_keygen():
    if shutil.which("ssh-keygen") is None:
        pytest.skip("OpenSSH's ssh-keygen is not installed")

    def run(*arguments, stdin=b"", check=True):
        return subprocess.run(["ssh-keygen", *arguments], input=stdin, capture_output=True, check=check)

    return run


@pytest.fixture
def stock_key(ssh_keygen, tmp_path):
    def make(*options, passphrase="", kind="ed25519"):
        ssh_keygen("-t", kind, "-a", "1", "-N", passphrase, "-f", tmp_path / "key", *options)
        return tmp_path / "key"

    return make


@pytest.fixture
def stock_accepts(ssh_keygen, tmp_path):
    def verify(message, signature, allowed):
        (tmp_path / "signature").write_text(signature)
        (tmp_path / "allowed").write_text(allowed + "\n")
        files = ["-s", tmp_path / "signature", "-f", tmp_path / "allowed"]
        arguments = ["-Y", "verify", "-n", "verified-certificate", "-I", "ada", *files]
        return ssh_keygen(*arguments, stdin=message, check=False).returncode == 0

    return verify
