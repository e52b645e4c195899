"""The command `coq`: write a certificate as a theorem that Coq proves."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from verified.cli.exit_status import SUCCESS, run
from verified.cli.flags import add_flags
from verified.cli.parser import Parser
from verified.errors import InputError

if TYPE_CHECKING:
    from verified.coq.export import Export

_DESCRIPTION = """\
Write a folder in which `make` has Coq prove a certificate's optimum and both ends
of its bracket from the data. Nothing is audited here: a false claim fails in Coq."""

_EPILOG = """\
examples:
  verified coq sonar-linear-C1.certificate.json --out sonar && make -C sonar
  verified coq certificate.json --data train.csv --out theorem

exit status: 0 the folder is written, 2 bad input or a certificate that is not covered"""


def main(argv: list[str] | None = None) -> int:
    return run(lambda: _coq(_parse_arguments(argv)))


def _parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = Parser("verified coq", _DESCRIPTION, _EPILOG, "%(prog)s CERTIFICATE --out FOLDER [options]")
    add = parser.add_argument
    add("certificate", type=Path, metavar="CERTIFICATE", help="of a rate on a bounded box, in a fixed order")
    add("--out", type=Path, required=True, metavar="FOLDER", help="made if it is missing")
    add_flags(add, "--data", help="the data, if not embedded, named or beside the certificate")
    return parser.parse_args(argv)


def _coq(args: argparse.Namespace) -> int:
    # Imported here, so that --help and bad usage need not wait for SciPy.
    from verified.arithmetic.ladder import proving
    from verified.certificate.document import read_certificate
    from verified.certificate.kinds import EXACT, RATE, kind_of
    from verified.certificate.kinds.kind import Whereabouts
    from verified.coq.covered import refusal, require_covered_statement
    from verified.coq.export import export
    from verified.coq.folder import check_folder, write_folder

    check_folder(args.out)
    payload = read_certificate(args.certificate)["payload"]
    kind = kind_of(payload)
    if kind != RATE:
        raise refusal("symbolic results" if kind == EXACT else "a certificate about a fitted model")
    try:
        claims, evidence = RATE.read(payload)
    except InputError as error:
        raise InputError(f"{args.certificate} is not a well-formed certificate: ", error.message) from None
    require_covered_statement(payload["problem"])
    with proving():
        problem = RATE.problem(payload["problem"], Whereabouts(args.certificate.absolute().parent, args.data))
        exported = export(problem, claims, evidence)
    write_folder(exported, args.out)
    print(_report(exported, args.out))
    return SUCCESS


def _report(exported: "Export", folder: Path) -> str:
    from verified.arithmetic.numbers import format_rational

    low, high = map(format_rational, exported.optimum)
    least = format_rational(exported.decrease_at_least)
    most = format_rational(exported.decrease_at_most)
    lines = [
        "Exported, and NOT PROVED until it builds:",
        f"  optimum    from {low} to {high}",
        f"  decrease   from {least} to {most}",
        *exported.remarks,
    ]
    if exported.left_out:
        lines.append(f"Left out: {'; '.join(exported.left_out)}.")
    lines.append(f"Compare {folder / 'certificate.v'} with your data, and prove it with")
    lines.append(f"  make -C {shlex.quote(str(folder))}")
    return "\n".join(lines)
