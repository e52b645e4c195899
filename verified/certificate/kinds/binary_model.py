"""A certificate about one binary problem of a fitted classifier, in the second format (docs/format.md).

It is read as a model of one fit, whose examples have the class 1 or 0.
"""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.certificate.codec import decode, decode_array, encode
from verified.certificate.kinds.kind import DataKind, Whereabouts
from verified.certificate.kinds.rate import SCHEMAS, SECOND_FORMAT
from verified.certificate.problem_json import Source, decode_features, encode_features, encode_problem
from verified.certificate.schema import validate
from verified.check.claims import FitClaims, ModelClaims, VerdictClaims
from verified.check.evidence import FitEvidence, require
from verified.problem.examples import Examples
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective, StoredSolution
from verified.problem.fits.outline import Outline
from verified.problem.fits.prediction_rules import Votes
from verified.problem.fits.tasks import Classification
from verified.problem.losses import loss_named
from verified.problem.svm import Kernel, KernelMatrix, Svm

SCHEMA = files(__package__) / "binary-model.schema.json"
_OWN_FIELDS = ("first_label", "free_intercept", "names", "model", "test")
_VERDICTS = ("different", "undecided")
_LONGEST_NAME = 1000  # of a class, as in the schema
# The rate's schema describes the fields of the SVM, and it wants a whole payload around them.
_EMPTY_RATE: dict[str, Any] = {
    "claims": {"decrease_at_least": None, "decrease_at_most": "1", "optimum": [None, None], "bounds": {}},
    "evidence": None,
}


@dataclass(frozen=True, eq=False)
class BinaryModel(FittedModel):
    """One of a model's `problems`. Its tables have the user's `columns` first, which no claim depends on."""

    problems: int = 1
    columns: tuple[int, ...] = ()

    @property
    def svm(self) -> Svm:
        (fit,) = self.fits
        objective = fit.objective
        assert isinstance(objective.task, Classification)
        examples = Examples(fit.examples, fit.rows.signs.astype(np.int8))
        matrix = KernelMatrix(examples, objective.kernel, objective.bias)
        return Svm(
            matrix, objective.task.C, objective.loss, None if fit.weights is None else fit.weights[:, 0]
        )


class BinaryModelKind(DataKind):
    def owns(self, format_name: str, problem_kind: object) -> bool:
        return format_name == SECOND_FORMAT and problem_kind == "model"

    def read(self, payload: dict[str, Any]) -> tuple[ModelClaims, tuple[FitEvidence]]:
        validate(payload, SCHEMA)
        require("order" not in payload["problem"], "payload.problem has the unknown field 'order'")
        validate(payload | _EMPTY_RATE | {"problem": _svm_fields(payload["problem"])}, SCHEMAS[SECOND_FORMAT])
        claimed = dict(payload["claims"])
        verdicts = decode(VerdictClaims, {name: claimed.pop(name) for name in _VERDICTS})
        fit = decode(FitClaims, claimed)
        assert fit.exact_scores is not None and fit.model_scores is not None
        require(fit.exact_scores.shape == fit.model_scores.shape, "the two lists of scores differ in length")
        given = dict(payload["evidence"])
        intercepts = [given.pop("intercept")] if "intercept" in given else []
        return ModelClaims(verdicts, (fit,)), (decode(FitEvidence, given | {"intercepts": intercepts}),)

    def outline(self, stated: dict[str, Any]) -> Outline:
        rows = stated["data"]["rows"]
        return Outline(
            objectives=(_objective(stated),),
            rule=Votes(),
            classes=tuple(reversed(stated["names"]["classes"])),
            problems=stated["names"]["problems"],
            examples=rows,
            tests=len(stated["test"]["lengths"]) if "test" in stated else rows,
            has_own_tests="test" in stated,
            weighted="weights" in stated,
        )

    def problem(self, stated: dict[str, Any], whereabouts: Whereabouts) -> FittedModel:
        require(not stated["scale"], "a model is judged on the features as they are, without scaling")
        svm = whereabouts.rate_problem(_svm_fields(stated))
        assert isinstance(svm, Svm)
        # The digest does not say which class is +1, but the signs of the scores depend on it.
        first = stated["first_label"]
        embedded = stated["data"].get("embedded")
        require(
            embedded is None or embedded["labels"][0] == first, "first_label is not the first embedded label"
        )
        examples = svm.matrix.data
        labels = examples.labels if examples.labels[0] == first else -examples.labels
        fit = Fit(
            objective=_objective(stated),
            solution=_solution(stated["model"]),
            examples=examples.features,
            targets=Rationals.of(labels[:, None] > 0),
            weights=None if svm.weights is None else svm.weights[:, None],
            test=_points(stated["test"]) if "test" in stated else None,
        )
        return FittedModel((fit,), Votes())

    def data(self, problem: BinaryModel) -> Examples:
        return problem.svm.matrix.examples

    def stated(self, problem: BinaryModel, source: Source, embed: bool) -> dict[str, Any]:
        (fit,) = problem.fits
        stated = encode_problem(problem.svm, source, embed)
        del stated["order"]
        stated["kind"] = "model"
        stated["first_label"] = int(fit.rows.signs[0])
        stated["free_intercept"] = fit.objective.free_intercept
        stated["names"] = {
            "classes": [name[:_LONGEST_NAME] for name in reversed(problem.classes)],
            "problems": problem.problems,
            "columns": list(problem.columns),
        }
        stated["model"] = _encoded_solution(fit.solution)
        if fit.test is not None:
            stated["test"] = encode_features(SparseRationals.of(fit.test))
        return stated

    def payload(
        self,
        claims: ModelClaims,
        stated: dict[str, Any],
        evidence: tuple[FitEvidence],
        producer: dict[str, Any],
    ) -> dict[str, Any]:
        given = encode(evidence[0])
        if "intercepts" in given:
            (given["intercept"],) = given.pop("intercepts")
        return {
            "format": SECOND_FORMAT,
            "claims": encode(claims.predictions) | encode(claims.fits[0]),
            "problem": stated,
            "evidence": given,
            "producer": producer,
        }


def _svm_fields(stated: dict[str, Any]) -> dict[str, Any]:
    shared = {name: value for name, value in stated.items() if name not in _OWN_FIELDS}
    return shared | {"kind": "svm", "order": "file"}


def _objective(stated: dict[str, Any]) -> Objective:
    return Objective(
        task=Classification(parse_rational(stated["C"]), positive=1, negative=0),
        kernel=decode(Kernel, stated["kernel"]),
        loss=loss_named(stated["loss"]),
        bias=parse_rational(stated["bias"]),
        free_intercept=stated["free_intercept"],
    )


def _solution(encoded: dict[str, Any]) -> StoredSolution:
    coefficients = decode_array(encoded["coefficients"])
    intercepts = (parse_rational(encoded["intercept"]),)
    if "rows" in encoded:
        return StoredSolution(np.array(encoded["rows"], dtype=np.intp), coefficients, intercepts)
    vectors = _points(encoded["points"])
    return StoredSolution(np.arange(len(vectors)), coefficients, intercepts, vectors)


def _encoded_solution(solution: StoredSolution) -> dict[str, Any]:
    if solution.vectors is None:
        support = {"rows": encode(solution.support)}
    else:
        support = {"points": encode_features(SparseRationals.of(solution.vectors[solution.support]))}
    return support | {"coefficients": encode(solution.coefficients), "intercept": encode(solution.intercept)}


def _points(encoded: dict[str, Any]) -> SparseRationals:
    return SparseRationals.of(decode_features(encoded))
