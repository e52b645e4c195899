"""A certificate about a whole fitted model, in the third format (docs/format-3.md)."""

from dataclasses import MISSING, fields
from importlib.resources import files
from typing import Any

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.sparse import Table
from verified.certificate.codec import decode, encode
from verified.certificate.kinds.kind import DataKind, Whereabouts
from verified.certificate.packing import pack, unpack, unpack_indices
from verified.certificate.problem_json import Source, encode_kernel, encode_source
from verified.certificate.schema import validate
from verified.certificate.stated_tables import SuppliedTables, encode_tables, numbered_entry, stated_tables
from verified.check.claims import ModelClaims
from verified.check.evidence import FitEvidence, require
from verified.memory import require_memory
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective, StoredSolution
from verified.problem.fits.outline import Outline
from verified.problem.fits.penalty import HALF_SQUARE, Penalty
from verified.problem.fits.prediction_rules import RULES, Rule
from verified.problem.fits.tasks import TASKS, Task
from verified.problem.losses import LOSSES
from verified.problem.svm import Kernel

THIRD_FORMAT = "verified-certificate/3"
_BYTES_PER_ROW = 250  # of each fit: its exact rows, and the enclosures of its scores
SCHEMA = files(__package__) / "whole-model.schema.json"


class WholeModelKind(DataKind):
    def owns(self, format_name: str, problem_kind: object) -> bool:
        return format_name == THIRD_FORMAT and problem_kind == "whole-model"

    def read(self, payload: dict[str, Any]) -> tuple[ModelClaims, tuple[FitEvidence, ...]]:
        validate(payload, SCHEMA)
        claims = decode(ModelClaims, payload["claims"])
        require(len(claims.fits) == len(payload["problem"]["fits"]), "each fit needs its claims")
        return claims, tuple(decode(FitEvidence, each) for each in payload["evidence"])

    def outline(self, stated: dict[str, Any]) -> Outline:
        first = stated["fits"][0]
        examples = numbered_entry(stated["tables"], first["examples"])
        tests = numbered_entry(stated["tables"], first["test"]) if "test" in first else examples
        return Outline(
            objectives=tuple(map(_objective, stated["fits"])),
            rule=_named(RULES, stated["rule"]),
            classes=tuple(stated["classes"]),
            problems=len(stated["fits"]),
            examples=stated["data"]["rows"],
            tests=tests["shape"][0],
            has_own_tests=any("test" in fit for fit in stated["fits"]),
            weighted=any("weights" in fit for fit in stated["fits"]),
            tables=len({(fit["examples"], fit["targets"], fit.get("test")) for fit in stated["fits"]}),
            features=tuple(stated.get("features", ())),
            widths=tuple(
                numbered_entry(stated["tables"], each["examples"])["shape"][1] for each in stated["fits"]
            ),
        )

    def problem(self, stated: dict[str, Any], whereabouts: Whereabouts) -> FittedModel:
        self.outline(stated)  # it refuses an unknown task before any data are sought
        tables = stated_tables(stated, whereabouts.folder, whereabouts.given)
        rows = sum(len(numbered_entry(tables, fit["examples"])) for fit in stated["fits"])
        rows += sum(len(numbered_entry(tables, fit["test"])) for fit in stated["fits"] if "test" in fit)
        require_memory(_BYTES_PER_ROW * rows, f"checking {len(stated['fits']):,} problems")
        fits = tuple(_fit(each, tables) for each in stated["fits"])
        require(len(fits[0].examples) == stated["data"]["rows"], "the data do not have the stated rows")
        truth = numbered_entry(tables, stated["truth"]).dense() if "truth" in stated else None
        features = tuple(stated.get("features", ()))
        return FittedModel(fits, _named(RULES, stated["rule"]), tuple(stated["classes"]), truth, features)

    def data(self, problem: FittedModel) -> SuppliedTables:
        first = problem.fits[0]
        leading = [first.examples, first.targets] if first.objective.task.supervised else [first.examples]
        return SuppliedTables((*leading, *(table for table in problem.tables if table not in leading)))

    def stated(self, problem: FittedModel, source: Source, embed: bool) -> dict[str, Any]:
        numbers: dict[Table, int] = {}
        fits = [_encoded_fit(fit, numbers) for fit in problem.fits]
        truth = _numbered(numbers, truth=problem.truth)
        return {
            "kind": "whole-model",
            "rule": _with_name(problem.rule),
            "classes": list(problem.classes),
            **({"features": list(problem.features)} if problem.features else {}),
            "data": {"rows": len(problem.fits[0].examples), **encode_source(source, embed)},
            **truth,
            "fits": fits,
            "tables": encode_tables(list(numbers), () if embed else problem.training_tables),
        }

    def payload(
        self,
        claims: ModelClaims,
        stated: dict[str, Any],
        evidence: tuple[FitEvidence, ...],
        producer: dict[str, Any],
    ) -> dict[str, Any]:
        return {
            "format": THIRD_FORMAT,
            "claims": encode(claims, packing=True),
            "problem": stated,
            "evidence": encode(evidence, packing=True),
            "producer": producer,
        }


def _with_name(value: Task | Rule) -> dict[str, Any]:
    return {"name": value.name, **encode(value)}


def _named(classes: dict[str, Any], encoded: dict[str, Any]) -> Any:
    """Build the task or the rule of this name, which must be given the fields that it has."""
    given = dict(encoded)
    name = given.pop("name")
    require(name in classes, f"{name!r} is unknown; this version knows {', '.join(map(repr, classes))}")
    own = {field.name: field.default is MISSING for field in fields(classes[name])}
    needed = {key for key, is_needed in own.items() if is_needed}
    require(needed <= given.keys() <= own.keys(), f"the fields of {name!r} are {', '.join(own) or 'none'}")
    return decode(classes[name], given)


def _numbered(numbers: dict[Table, int], **tables: Table | None) -> dict[str, int]:
    """Return the number of each table that is there. One that is new gets the next number."""
    return {
        name: numbers.setdefault(table, len(numbers)) for name, table in tables.items() if table is not None
    }


def _encoded_fit(fit: Fit, numbers: dict[Table, int]) -> dict[str, Any]:
    objective = fit.objective
    solution = fit.solution
    return {
        "task": _with_name(objective.task),
        "kernel": encode_kernel(objective.kernel),
        "loss": objective.loss.name,
        "bias": encode(objective.bias),
        "free_intercept": objective.free_intercept,
        "output": objective.output,
        **({"penalty": encode(vars(objective.penalty))} if objective.selects else {}),
        **_numbered(numbers, examples=fit.examples, targets=fit.targets, weights=fit.weights, test=fit.test),
        "solution": {
            "support": pack(solution.support),
            "coefficients": pack(solution.coefficients),
            "intercepts": encode(solution.intercepts),
            **_numbered(numbers, vectors=solution.vectors),
        },
    }


def _objective(encoded: dict[str, Any]) -> Objective:
    return Objective(
        task=_named(TASKS, encoded["task"]),
        kernel=decode(Kernel, encoded["kernel"]),
        loss=LOSSES[encoded["loss"]],
        bias=parse_rational(encoded["bias"]),
        free_intercept=encoded["free_intercept"],
        output=encoded["output"],
        penalty=decode(Penalty, encoded["penalty"]) if "penalty" in encoded else HALF_SQUARE,
    )


def _fit(encoded: dict[str, Any], tables: list[Table]) -> Fit:
    def table(owner: dict[str, Any], name: str) -> Table | None:
        return numbered_entry(tables, owner[name]) if name in owner else None

    stored = encoded["solution"]
    solution = StoredSolution(
        support=unpack_indices(stored["support"]),
        coefficients=unpack(stored["coefficients"]),
        intercepts=tuple(map(parse_rational, stored["intercepts"])),
        vectors=table(stored, "vectors"),
    )
    weights = table(encoded, "weights")
    return Fit(
        objective=_objective(encoded),
        solution=solution,
        examples=numbered_entry(tables, encoded["examples"]),
        targets=numbered_entry(tables, encoded["targets"]).dense(),
        weights=None if weights is None else weights.dense(),
        test=table(encoded, "test"),
    )
