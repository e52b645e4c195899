"""What `certify` asks without --model: how fast coordinate descent converges."""

import argparse
import hashlib
import json
import os
import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

from verified.api.keywords import suggestion
from verified.api.rate_request import IssuedRate, check_request, make_request
from verified.api.statement import (
    Statement,
    in_file,
    state_dataset,
    state_file,
    state_lasso,
    state_quadratic_file,
)
from verified.api.svm_options import SvmOptions
from verified.certificate.codec import encode
from verified.certificate.keys import Signer
from verified.check.runs.any_start import HALF, sweeps_99_from_any_start, sweeps_from_any_start
from verified.cli.flags import NAMED_ORDERS, SVM_FLAGS, given
from verified.cli.question import Answer, Destination, Question
from verified.cli.reading_flags import read_options
from verified.cli.weight_flags import class_weights, one_vector
from verified.data.observations import read_observations
from verified.data.vectors import read_order, read_points
from verified.errors import InputError
from verified.propose.request import Request
from verified.propose.runs.envelope import Curves
from verified.report.plot import plot_curves
from verified.report.problem import plot_title, without_embedded_data
from verified.report.rows import Section
from verified.wording import with_flags


class RateQuestion(Question):
    def __init__(self, args: argparse.Namespace) -> None:
        self._request = _read_request(args)
        self._statement = statement = read_statement(args)
        self._mode = args.arithmetic
        out = args.out or _default_path(statement, self._request)
        embed = bool(args.embed_data or statement.embed)
        check_request(statement, self._request, embed, args.arithmetic)
        data = None if statement.path is None else args.data or args.problem
        self.destination = Destination(out, [out], embed, data, statement.source.file)

    def answer(self, signer: Signer) -> Answer:
        return RateAnswer(
            IssuedRate.of(self._statement, self._request, self._mode, signer, self.destination.embed)
        )


class RateAnswer(Answer):
    def __init__(self, issued: IssuedRate) -> None:
        self.certificates = [issued.contents]
        self.inconclusive = issued.proof.inconclusive
        self._issued = issued

    def sections(self) -> list[Section]:
        heading = "Proved" if self.inconclusive is None else "Proved, but without a rate"
        return self._issued.contents.sections(heading=heading)

    def plot(self, path: Path) -> None:
        statement = self._issued.statement
        proof = self._issued.proof
        curves = Curves.of(statement.exact.quadratic, proof.claims, proof.evidence, self._issued.request.seed)
        plot_curves(curves, proof.claims, plot_title(statement.name, statement.encoded), path)

    def as_json(self) -> dict[str, Any]:
        statement = self._issued.statement
        claims = self._issued.proof.claims
        payload = self._issued.contents.document()["payload"]
        shuffled = statement.exact.order == "shuffled"
        expected = {
            "sweeps_to_halve": sweeps_from_any_start(claims, HALF),
            "sweeps_to_halve_99": sweeps_99_from_any_start(claims, HALF),
        }
        run = self._issued.measured
        slowness = self._issued.proof.slowness
        return {
            "sweeps_to_halve": None if shuffled else expected["sweeps_to_halve"],
            "in_expectation": expected if shuffled else None,
            "notes": list(map(with_flags, statement.notes)),
            "problem": without_embedded_data(payload["problem"]),
            "claims": payload["claims"],
            "rows_at_lower": [statement.rows[each] for each in claims.at_lower],
            "rows_at_upper": [statement.rows[each] for each in claims.at_upper],
            "measured": None if run is None else vars(run) | {"tolerance": encode(run.tolerance)},
            "why_slow": None if slowness is None else asdict(slowness.in_rows(statement.rows)),
        }


def read_statement(args: argparse.Namespace) -> Statement:
    order = _order(args.order or "file")
    if args.problem is not None:
        return state_quadratic_file(
            args.problem, 0 if args.ridge is None else args.ridge, order, bool(args.symmetrize)
        )
    if args.lasso is not None:
        reading = read_options(args)
        statement = state_lasso(
            read_observations(args.data, reading),
            args.lasso,
            **given(args, "--l1-ratio", "--positive"),
            sample_weight=one_vector(args.sample_weights, "--sample-weights"),
            order=order,
        )
        return in_file(statement, args.data, reading, embed=False)
    chosen = given(args, *SVM_FLAGS, "--ridge") | {
        "order": order,
        "class_weight": class_weights(args.class_weight),
        "sample_weight": one_vector(args.sample_weights, "--sample-weights"),
    }
    options = cast(SvmOptions, {name: value for name, value in chosen.items() if value is not None})
    if args.dataset is not None:
        return state_dataset(args.dataset, options)
    return state_file(args.data, read_options(args), options)


def _read_request(args: argparse.Namespace) -> Request:
    return make_request(
        **given(args, "--compare", "--levels", "--count", "--tolerance", "--sublevel", "--refine", "--seed"),
        start=one_vector(args.start, "--start"),
        references=[point for path in args.reference or () for point in read_points(path)],
    )


def _order(text: str) -> str | tuple[int, ...]:
    if text == "shuffled" and os.path.isfile(text):
        raise InputError(
            "--order shuffled could mean reshuffled sweeps or the file of that name here; "
            "write ./shuffled for the file, or move it away for reshuffled sweeps"
        )
    if text in NAMED_ORDERS:
        return text
    if text != "-" and not os.path.lexists(text):
        choices = "`file`, `any`, `shuffled` or a file with a permutation"
        raise InputError(f"--order takes {choices}; there is no {text!r}{suggestion(text, NAMED_ORDERS)}")
    return read_order(text)


def _default_path(statement: Statement, request: Request) -> Path:
    """Spell out the main choices. If they leave anything open, a digest of all the choices follows."""
    stated = statement.encoded
    words = [statement.source.dataset or ("stdin" if statement.path is None else statement.path.stem)]
    if stated["kind"] == "svm":
        words += [stated["kernel"]["name"], f"C{stated['C']}"]
        words += ["squared"] if stated["loss"] == "squared-hinge" else []
        words += [f"bias{stated['bias']}"] if stated["bias"] != "0" else []
        words += ["scaled"] if stated["scale"] else []
    if stated["kind"] == "lasso":
        words.append(f"lasso{stated['alpha']}")
    words += [stated["order"]] if stated["order"] in ("any", "shuffled") else []
    flags = {"compare": request.compare, "count" if request.count else "levels": request.levels}
    words += [word for word, chosen in flags.items() if chosen]
    tidy = [re.sub(r"[^\w.-]+", "_", word).lstrip(".-")[:32] or "data" for word in words]
    if tidy != words or not _words_suffice(stated, request):
        choices = json.dumps([stated, _encoded(request)])
        tidy.append(hashlib.sha256(choices.encode()).hexdigest()[:6])
    return Path("-".join(tidy) + ".certificate.json")


def _words_suffice(stated: dict[str, Any], request: Request) -> bool:
    return (
        "dataset" in stated["data"]
        and stated["kernel"]["name"] == "linear"
        and isinstance(stated["order"], str)
        and "weights" not in stated
        and _encoded(request)
        == _encoded(Request(compare=request.compare, levels=request.levels, count=request.count))
    )


def _encoded(request: Request) -> Any:
    return encode(replace(request, references=tuple(request.references)))
