"""What `certify --model` asks: how a model file of LIBLINEAR or LIBSVM compares with the exact model."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from flint import fmpq

from verified.api.binary_problems import binary_problems, certificate_paths, file_names, file_word, issue_each
from verified.api.claimed_model import Pair
from verified.api.contents import Contents
from verified.api.model_comparison import ModelComparison
from verified.api.proof import prove_model
from verified.certificate.keys import Signer
from verified.certificate.problem_json import is_stream
from verified.cli.question import Answer, Destination, Question
from verified.cli.reading_flags import read_options
from verified.cli.weight_flags import class_weights, one_vector
from verified.data.arguments import optional_number
from verified.errors import InputError
from verified.libraries.cost_guess import cost_warnings
from verified.libraries.model_files import read_model_files
from verified.libraries.record import LibraryFit
from verified.report.problem import without_embedded_data
from verified.report.rows import Section
from verified.wording import with_flags

_NOTHING_DECIDED = "no prediction is decided for every optimum; the report says why"


class ModelQuestion(Question):
    def __init__(self, args: argparse.Namespace) -> None:
        by_class = class_weights(args.class_weight)
        if isinstance(by_class, str):
            raise InputError(
                "neither library has balanced weights; give --class-weight the values of its -w options"
            )
        weights = one_vector(args.sample_weights, "--sample-weights")
        self._C = optional_number("C", args.C)
        self._mode = args.arithmetic
        fitted = read_model_files(
            args.model, args.data, args.test, read_options(args), self._C, by_class, weights
        )
        self._fitted = fitted
        embed = bool(args.embed_data) or is_stream(args.data)
        self._binary = None if args.one_file else binary_problems(fitted, embed)
        is_one = args.one_file or len(fitted.model.fits) == 1
        ending = ".certificate.json" if is_one else ".certificates"
        out = args.out or Path(file_word(args.model.name).lstrip(".-") + ending)
        paths = [out] if is_one else certificate_paths(out, file_names(fitted.model))
        self.destination = Destination(out, paths, embed, args.data, fitted.source.file)

    def answer(self, signer: Signer) -> Answer:
        proof = prove_model(self._fitted.model, None, self._mode)
        warnings = cost_warnings(proof.found, self._C or fmpq(1))
        fitted = replace(self._fitted, warnings=(*self._fitted.warnings, *warnings))
        result = ModelComparison(fitted, proof, signer, self.destination.embed, self._mode)
        certificates = [result._contents]
        if self._binary is not None:
            certificates = issue_each(self._binary, signer, self._mode, fitted.inputs)
        return ModelAnswer(fitted, result, certificates, self.destination.paths)


class ModelAnswer(Answer):
    def __init__(
        self, fitted: LibraryFit, result: ModelComparison, certificates: list[Contents], paths: list[Path]
    ) -> None:
        self.certificates = certificates
        self.inconclusive = None if result.same or result.different else _NOTHING_DECIDED
        self._fitted = fitted
        self._result = result
        self._paths = paths

    def sections(self) -> list[Section]:
        return self._result._sections()

    def as_json(self) -> dict[str, Any]:
        result = self._result
        payloads = [each.document()["payload"] for each in self.certificates]
        return {
            "notes": list(map(with_flags, self._fitted.notes)),
            "warnings": list(map(with_flags, self._fitted.warnings)),
            "excess": _texts(result.excess),
            "accuracy": _texts(result.accuracy),
            "exact_accuracy": _texts(result.exact_accuracy),
            "different": result.different,
            "undecided": result.undecided,
            "same": result.same,
            "nearest": result.nearest._asdict(),
            "certificates": [
                {
                    "file": str(path),
                    "problem": without_embedded_data(each["problem"]),
                    "claims": each["claims"],
                }
                for path, each in zip(self._paths, payloads, strict=True)
            ],
        }


def _texts(ends: Pair | None) -> list[str] | None:
    return None if ends is None else list(map(str, ends))
