"""The command `audit`: its usage, its steps and its exit status."""

import argparse
from pathlib import Path

from verified.cli.exit_status import BAD_INPUT, REJECTED, SUCCESS, run
from verified.cli.flags import add_flags
from verified.cli.parser import Parser
from verified.cli.progress import progress
from verified.errors import InputError

_DESCRIPTION = """\
Prove each claim of a certificate again from its data and its evidence. The verdict
has three parts: the mathematics, the signature, and whether the signer is trusted."""

_EPILOG = """\
examples:
  verified audit sonar-linear-C1.certificate.json
  verified audit certificate.json --data train.csv
  verified audit certificates/ --trust certificates/allowed_signers
  verified audit certificate.json --arithmetic arb --json

`python -m verified.audit` is the same command.

exit status: 0 all are accepted, 1 one is rejected, 2 a file or its data cannot be
had, or bad usage"""


def main(argv: list[str] | None = None) -> int:
    return run(lambda: _audit(_parse_arguments(argv)))


def _parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = Parser("verified audit", _DESCRIPTION, _EPILOG, "%(prog)s FILE|FOLDER... [options]")
    add = parser.add_argument
    add(
        "paths",
        nargs="+",
        type=_path,
        metavar="FILE|FOLDER",
        help="certificates, or folders to search for them",
    )
    add_flags(add, "--data", help="the data, if not embedded, named or beside the certificate")
    add("--trust", type=Path, metavar="FILE", help="an OpenSSH allowed_signers file; others are rejected")
    add_flags(add, "--arithmetic", "--jobs")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--brief", action="store_true", help="print the verdict without the claims")
    add_flags(output.add_argument, "--json")
    return parser.parse_intermixed_args(argv)


def _path(text: str) -> Path:
    if not text:  # an unset shell variable, which would otherwise stand for the current folder
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(text)


def _audit(args: argparse.Namespace) -> int:
    # Imported here, so that --help and bad usage need not wait for SciPy.
    from verified.certificate.trust import AllowedSigners
    from verified.cli.audit_files import audit_files, find_certificates
    from verified.cli.audit_output import json_report, text_report

    signers = None if args.trust is None else AllowedSigners.read(args.trust)
    with progress("looking for certificates") as begin:
        paths, skipped = find_certificates(args.paths)
        if str(args.data) == "-" and len(paths) > 1:
            raise InputError("standard input can give the data of one certificate only")
        results = audit_files(paths, args.data, signers, args.arithmetic, args.jobs, begin)
    outcomes = [each.outcome for each in results]
    if outcomes == ["unchecked"] and results[0].verdict is None and not args.json:
        raise InputError(results[0].detail)
    if args.json:
        print(json_report(results, skipped))
    else:
        print(text_report(results, skipped, trust_given=signers is not None, brief=args.brief))
    return REJECTED if "rejected" in outcomes else BAD_INPUT if "unchecked" in outcomes else SUCCESS
