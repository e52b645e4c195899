"""verified exact: prove the two-coordinate results, print them, and sign them on request."""

import argparse
import json
import sys
import textwrap
from typing import Any

from exact.trajectory import MAX_SWEEPS, parse_delta
from verified.certificate.document import seal
from verified.certificate.keys import load_signer
from verified.certificate.saving import check_output, kept_notice, save_certificate
from verified.cli.exit_status import INCONCLUSIVE, SUCCESS, run
from verified.cli.flags import add_flags
from verified.cli.parser import Parser
from verified.errors import InputError
from verified.report.printable import tell
from verified.wording import Message

_EXAMPLES = """\
examples:
  verified exact                                  prove every symbolic claim
  verified exact --delta 1/100                    also sweep the singular family at one delta
  verified exact --delta 1/100 --out exact.json   write a signed certificate

exit status: 0 proved, 2 bad input, 3 a derivation failed"""


def main(argv: list[str] | None = None) -> int:
    return run(lambda: _exact(_parse_arguments(argv)))


def _parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    description = "Prove exact results on cyclic coordinate descent in two coordinates."
    parser = Parser("verified exact", description, _EXAMPLES)
    add = parser.add_argument
    add("--delta", help=f"also run the singular family at this delta, 1/{MAX_SWEEPS} to 1/4")
    add_flags(add, "--out", shown="none is written")
    add_flags(add, "--key")
    add_flags(add, "--json", help="print the certificate's payload as JSON")
    return parser.parse_args(argv)


def _exact(args: argparse.Namespace) -> int:
    delta, signer = None if args.delta is None else parse_delta(args.delta), None
    if args.out is not None:
        check_output(args.out, [] if args.key is None else [args.key])
        signer = load_signer(args.key)
        if signer.notice:
            tell(Message(signer.notice, f" ({signer.fingerprint})"))
    elif args.key is not None:
        raise InputError("--key signs a certificate, so it needs --out")

    # sympy is slow to load, and bad input should not wait for it.
    from exact.certificate import make_payload
    from exact.region import NotProved

    if sys.stderr.isatty():
        tell("proving...")
    try:
        payload = make_payload(delta)
    except NotProved as error:
        tell(f"not proved: {error}")
        return INCONCLUSIVE
    if signer is not None:
        if kept := save_certificate(args.out, seal(payload, signer)):
            tell(kept_notice(args.out, kept))
        tell(f"wrote {args.out}, signed by {signer.fingerprint}")
    print(json.dumps(payload, indent=2) if args.json else _report(payload))
    return SUCCESS


def _report(payload: dict[str, Any]) -> str:
    problem, claims = payload["problem"], payload["claims"]
    headings = {**problem, "run": f"the singular family at delta = {problem['delta']}, swept from (1, 0)"}
    opening = f"All {len(claims)} claims about coordinate descent in two coordinates are proved exactly."
    lines = [opening, "", _wrap("", problem["notation"])]
    current = None
    for name, text in claims.items():
        family, _, label = name.partition(".")
        if family != current:
            lines += ["", _wrap(f"{family}: ", headings[family])]
            current = family
        lines.append(_wrap(f"  {label:22}", text))
    return "\n".join(lines)


def _wrap(label: str, text: str) -> str:
    return textwrap.fill(
        text, 110, initial_indent=label, subsequent_indent=" " * len(label), break_long_words=False
    )
