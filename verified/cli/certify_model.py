"""What `certify --model` asks: how a model file of LIBLINEAR or LIBSVM compares with the exact model."""

import argparse
from pathlib import Path
from typing import Any

from verified.api.binary_problems import (
    binary_problems,
    certificate_paths,
    file_names,
    file_word,
    has_binary_problems,
    issue_each,
)
from verified.api.claimed_model import Pair
from verified.api.contents import Contents
from verified.api.model_comparison import ModelComparison
from verified.api.proof import prove_model
from verified.certificate.keys import Signer
from verified.certificate.problem_json import is_stream
from verified.certificate.saving import kept_notice
from verified.cli.exit_status import REJECTED, SUCCESS
from verified.cli.flags import given
from verified.cli.question import Answer, Destination, Question
from verified.cli.reading_flags import read_options
from verified.cli.weight_flags import class_weights, one_vector
from verified.errors import InputError
from verified.files import write_atomically
from verified.libraries.model_files import Unrecorded, read_model_files
from verified.libraries.record import Rebuilt
from verified.report.problem import without_embedded_data
from verified.report.rows import Row, Section
from verified.wording import Text, with_flags

_NOTHING_DECIDED = "no prediction is decided for every optimum; the report says why"


class ModelQuestion(Question):
    def __init__(self, args: argparse.Namespace) -> None:
        by_class = class_weights(args.class_weight)
        if isinstance(by_class, str):
            raise InputError(
                "neither library has balanced weights; give --class-weight the values of its -w options"
            )
        weights = one_vector(args.sample_weights, "--sample-weights")
        options = Unrecorded(given(args, "-C", "--epsilon", "--nu"), by_class, weights)
        fitted = read_model_files(args.model, args.data, args.test, read_options(args), options, args.atol)
        embed = bool(args.embed_data) or is_stream(args.data)
        is_whole = args.one_file or not has_binary_problems(fitted.model)
        self._args = args
        self._fitted = fitted
        self._binary = None if is_whole else binary_problems(fitted, embed)
        is_one = is_whole or len(fitted.model.fits) == 1
        ending = ".certificate.json" if is_one else ".certificates"
        out = args.out or Path(file_word(args.model.name).lstrip(".-") + ending)
        paths = [out] if is_one else certificate_paths(out, file_names(fitted.model))
        self.destination = Destination(out, paths, embed, args.data, fitted.source.file)

    def answer(self, signer: Signer) -> Answer:
        fitted = self._fitted
        mode = self._args.arithmetic
        result = ModelComparison(
            fitted, prove_model(fitted.model, None, mode), signer, self.destination.embed, mode
        )
        certificates = [result._contents]
        if self._binary is not None:
            certificates = issue_each(self._binary, signer, mode, fitted.inputs)
        return ModelAnswer(result, certificates, self.destination.paths, self._args)


class ModelAnswer(Answer):
    def __init__(
        self,
        result: ModelComparison,
        certificates: list[Contents],
        paths: list[Path],
        args: argparse.Namespace,
    ) -> None:
        self.certificates = certificates
        self.inconclusive = None if result.same or result.different else _NOTHING_DECIDED
        self._result = result
        self._paths = paths
        self._require_same = args.require_same
        self._exact_path: Path | None = args.write_exact
        self._exact_notes: list[Text] = []

    def exit_status(self) -> int:
        if self._require_same:
            return SUCCESS if self._result.agrees else REJECTED
        return super().exit_status()

    def write_more(self) -> None:
        if (path := self._exact_path) is None:
            return
        rebuilt = self._result._rebuilt
        assert isinstance(rebuilt, Rebuilt)
        self._exact_notes += rebuilt.losses
        # A model that is in the way may have taken long to train.
        if kept := write_atomically(path, rebuilt.model.encode(), replaceable=lambda _: False):
            self._exact_notes.append(kept_notice(path, kept))

    def plot(self, path: Path) -> None:
        self._result.plot(path)

    def sections(self) -> list[Section]:
        if self._exact_path is None:
            return self._result._sections()
        exact = Row("Exact model", f"written to {self._exact_path}", self._exact_notes)
        return [*self._result._sections(), Section("", [exact])]

    def as_json(self) -> dict[str, Any]:
        result = self._result
        payloads = [each.document()["payload"] for each in self.certificates]
        return {
            "notes": list(map(with_flags, result._fitted.notes)),
            "warnings": list(map(with_flags, result._warnings)),
            "excess": _texts(result.excess),
            "accuracy": _texts(result.accuracy),
            "exact_accuracy": _texts(result.exact_accuracy),
            "different": result.different,
            "undecided": result.undecided,
            "same": result.same,
            "nearest": result.nearest._asdict(),
            "agrees": result.agrees,
            "largest_difference": _texts(result.largest_difference),
            "error": _texts(result.error),
            "exact_error": _texts(result.exact_error),
            "exact_model": None if self._exact_path is None else str(self._exact_path),
            "exact_model_notes": list(map(with_flags, self._exact_notes)),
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
