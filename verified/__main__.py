"""The installed command `verified`, which hands over to one of the others."""

import sys
from importlib import import_module

from verified.api.keywords import suggestion
from verified.cli.exit_status import BAD_INPUT, SUCCESS, run
from verified.errors import InputError
from verified.version import VERSION

_MODULES = {
    "certify": "verified.certify",
    "audit": "verified.audit",
    "study": "verified.study",
    "exact": "verified.cli.exact",
    "coq": "verified.cli.coq",
}

_HELP = """\
usage: verified COMMAND [options]

Proves whether a fitted SVM or Lasso is the exact one, and how fast coordinate
descent gets there. The result is a signed certificate that anyone can check.

commands:
  certify    prove a rate or a count, or compare a fitted model with the exact one
  audit      prove a certificate's claims again and check its signature
  study      certify a grid of problems, or many orders, with tables and figures
  exact      derive the results in two coordinates symbolically
  coq        write a certificate as a theorem that Coq proves

options:
  --help     show this, or after a command its own flags and examples
  --version  show the version

start with:
  verified certify --dataset sonar
  verified certify --data train.svm --model train.model

For a scikit-learn model, call verified.certify_model(model, X, y) in Python."""


def main(argv: list[str] | None = None) -> int:
    return run(lambda: _dispatch(sys.argv[1:] if argv is None else argv))


def _dispatch(words: list[str]) -> int:
    if not words:
        print(_HELP, file=sys.stderr)
        return BAD_INPUT
    command, *rest = words
    if command in _MODULES:
        return import_module(_MODULES[command]).main(rest)
    if command not in ("-h", "--help", "--version"):
        known = f"the commands are {', '.join(_MODULES)}{suggestion(command, _MODULES)}"
        raise InputError(f"unknown command {command[:40]!r}; {known}")
    print(f"verified {VERSION}" if command == "--version" else _HELP)
    return SUCCESS


if __name__ == "__main__":
    sys.exit(main())
