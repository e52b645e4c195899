"""The command `certify`. Whatever can be refused is refused before the long work."""

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from verified.certificate.document import dumps
from verified.certificate.keys import Signer, load_signer
from verified.certificate.saving import check_output, kept_notice, save_certificate
from verified.cli.flags import NAMED_ORDERS
from verified.cli.invocation import audit_command, lies_beside
from verified.cli.progress import progress
from verified.cli.question import Answer, Destination, Question
from verified.data.named import BUNDLED, canonical_name
from verified.errors import InputError
from verified.files import same_file
from verified.progress import announce, listening
from verified.report.drawing import check_plot_path
from verified.report.rows import Row, Section
from verified.report.terminal import as_text
from verified.wording import with_flags


def certify(args: argparse.Namespace, read_question: Callable[[argparse.Namespace], Question]) -> int:
    _check_outputs(args.out if args.model is None or str(args.out) == "-" else None, args)
    own_signer = None if args.key is None else load_signer(args.key)
    with (
        progress("reading the problem" if args.model is None else "reading the model") as begin,
        listening(begin),
    ):
        question = read_question(args)
        destination = question.destination
        for path in destination.paths:
            _check_outputs(path, args)
    signer = own_signer or load_signer(None)  # so that bad input makes no key

    with progress("starting") as begin, listening(begin):
        answer = question.answer(signer)
        announce("writing the certificate")
        written = Written(destination, _saved(answer, destination), args.plot, signer)
        _write_the_rest(answer, destination.out, args.plot)
        if args.json:
            report = dumps(_as_json(answer, written)).decode()
        else:
            report = as_text([*answer.sections(), written.section()]) + "\n"
    print(report, end="")
    return answer.exit_status()


@dataclass(frozen=True)
class Written:
    """The files that a command wrote, and who signed. `kept` says where what was in their way is now."""

    destination: Destination
    kept: dict[Path, Path]
    plot: Path | None
    signer: Signer

    @property
    def audit_command(self) -> str:
        place = self.destination
        is_found = (
            place.embed or place.data is None or lies_beside(place.paths[0], place.data_name, place.data)
        )
        return audit_command(place.out, None if is_found else place.data)

    def section(self) -> Section:
        signer = self.signer
        embedded = ", with the data embedded" if self.destination.embed else ""
        notices = [kept_notice(path, kept) for path, kept in self.kept.items()]
        rows = [Row("Written", f"{self.destination.out}{embedded}", notices, verbatim=True)]
        if self.plot is not None:
            rows.append(Row("Plot", str(self.plot), verbatim=True))
        rows.append(
            Row(
                "Signed by", signer.fingerprint, [signer.notice or f"the key at {signer.path}"], verbatim=True
            )
        )
        rows.append(Row("Audit with", self.audit_command, verbatim=True))
        return Section("", rows)

    def as_json(self) -> dict[str, Any]:
        def text(path: Path | None) -> str | None:
            return None if path is None else str(path)

        return {
            "certificate": str(self.destination.out),
            "kept": text(self.kept.get(self.destination.out)),
            "plot": text(self.plot),
            "audit_command": self.audit_command,
            "signer": {
                "fingerprint": self.signer.fingerprint,
                "public_key": self.signer.public_key,
                "key_file": text(self.signer.path),
                "created": self.signer.created,
            },
        }


def _saved(answer: Answer, destination: Destination) -> dict[Path, Path]:
    kept = {}
    for path, contents in zip(destination.paths, answer.certificates, strict=True):
        if (moved := save_certificate(path, contents.document())) is not None:
            kept[path] = moved
    return kept


def _write_the_rest(answer: Answer, out: Path, plot: Path | None) -> None:
    try:
        missing = "exact model"
        answer.write_more()
        if plot is not None:
            announce("drawing the plot")
            missing = "plot"
            answer.plot(plot)
    except InputError as error:
        raise InputError(f"wrote {out}, but no {missing}: ", error.message) from None


def _as_json(answer: Answer, written: Written) -> dict[str, Any]:
    return {
        "status": "proved" if answer.inconclusive is None else "inconclusive",
        "reason": None if answer.inconclusive is None else with_flags(answer.inconclusive),
        **written.as_json(),
        **answer.as_json(),
    }


def _check_outputs(out: Path | None, args: argparse.Namespace) -> None:
    if str(out) == "-":
        raise InputError("--out takes a file; --json prints the claims")
    outputs = {"--out": out, "--plot": args.plot, "--write-exact": args.write_exact}
    given = {flag: path for flag, path in outputs.items() if path is not None}
    for path in given.values():
        check_output(path, _input_paths(args))
    for first, second in combinations(given, 2):
        if same_file(given[first], given[second]):
            raise InputError(f"{first} and {second} name the same file")
    if args.plot is not None:
        check_plot_path(args.plot)


def _input_paths(args: argparse.Namespace) -> list[Path]:
    """Every flag that takes a path names an input, but for the outputs."""
    outputs = ("out", "plot", "write_exact")
    paths = [path for name, path in vars(args).items() if isinstance(path, Path) and name not in outputs]
    paths += args.reference or ()
    if args.order not in (None, *NAMED_ORDERS):
        paths.append(Path(args.order))
    if args.dataset is not None:
        folders = [BUNDLED, os.environ.get("VERIFIED_DATA")]
        paths += [Path(folder, f"{canonical_name(args.dataset)}_scale") for folder in folders if folder]
    return paths
