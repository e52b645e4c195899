"""What `certify_model` returns."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from verified.api.binary_problems import binary_problems, certificate_paths, file_names, issue_each
from verified.api.certificate import Certificate
from verified.api.claimed_model import Pair, Verdicts, as_decision_values, as_pair, summed
from verified.api.issuing import issue
from verified.api.proof import ModelProof
from verified.api.showing import Shown
from verified.api.statement import SMALL_ARRAYS
from verified.api.values import FilePath, fraction
from verified.arithmetic.ladder import Mode, proving
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.certificate.keys import Signer
from verified.libraries.record import LibraryFit
from verified.report.comparison import comparison_sections
from verified.report.rows import Row, Section


class ModelComparison(Shown):
    """A fitted model beside the exact one, from `certify_model`. Printing it gives the report.

    Attributes:
        same, different, undecided: the test points, from 0, by whether every exact model predicts alike.
        nearest: the same three lists, against the one optimum whose intercepts are nearest to the model's.
        excess: (low, high) around the model's primal objective less the optimum, summed over its problems.
        exact_scores: (low, high) around the exact model's decision values: a vector for two classes, and
            otherwise a column for each class, or for each pair of classes in an SVC.
        exact_intercept: (low, high), shaped like `intercept_`, around every optimal intercept.
        distance: (low, high) for each binary problem, from the model's weights to the exact ones, or None.
        accuracy, exact_accuracy: (low, high) around the share of right predictions. None without labels.
        ridge: the most that was added to a precomputed kernel's diagonal. The exact model includes it.
        certificate: one certificate for the whole model.

    >>> from sklearn.svm import SVC
    >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
    >>> verified.certify_model(SVC().fit(X, y), X, y).different
    []
    """

    def __init__(
        self, fitted: LibraryFit, proof: ModelProof, signer: Signer, embed: bool | None, mode: Mode
    ) -> None:
        model = fitted.model
        claims = proof.claims
        found = proof.found
        count = model.test_count
        self.same, self.different, self.undecided = Verdicts.of(claims.predictions, count)
        self.nearest = Verdicts.of(claims.nearest or claims.predictions, count)
        self.excess = summed(each.excess for each in claims.fits)
        self.exact_scores: tuple[Floats, Floats] = as_decision_values(found.exact_scores)
        self.exact_intercept: tuple[Floats, Floats] = Range.columns([each.intercept for each in found.fits])
        distances = [as_pair(each.distance) for each in claims.fits if each.distance is not None]
        self.distance = distances if len(distances) == len(claims.fits) else None
        self.accuracy = _share(claims.model_right, count)
        self.exact_accuracy = _share(claims.predictions.right, count)
        self.ridge = max(fraction(fit.objective.kernel.ridge or fmpq(0)) for fit in model.fits)

        is_small = sum({fit.examples: fit.examples.stored for fit in model.fits}.values()) <= SMALL_ARRAYS
        self._contents = issue(
            proof, signer, fitted.source, is_small if embed is None else embed, None, fitted.inputs
        )
        self.certificate = Certificate(self._contents)
        self._fitted = fitted
        self._proof = proof
        self._signer = signer
        self._embed = embed
        self._mode: Mode = mode

    @cached_property
    def exact_weights(self) -> tuple[Floats, Floats] | None:
        """(low, high), shaped like `coef_`. None unless all problems are linear, on equally many columns."""
        fits = self._fitted.model.fits
        widths = {fit.examples.shape[1] for fit in fits}
        if len(widths) > 1 or self.distance is None:
            return None
        ends = np.zeros((2, len(fits), widths.pop()))  # a column of zeros has the exact weight 0
        for number, found in enumerate(self._proof.found.fits):
            ends[:, number, fits[number].examples.used_columns()] = found.weights
        return ends[0], ends[1]

    @cached_property
    def certificates(self) -> list[Certificate]:
        """One certificate for each binary problem. They are proved on first use, and hold no votes."""
        problems = binary_problems(self._fitted, self._embed)
        return list(map(Certificate, issue_each(problems, self._signer, self._mode, self._fitted.inputs)))

    def save(self, path: FilePath) -> list[Path]:
        """Write `certificates`, and return their paths. For one file, call `certificate.save`.

        Args:
            path: a file for a model of two classes, and otherwise a folder, which is made if need be.

        >>> from sklearn.svm import SVC
        >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
        >>> paths = verified.certify_model(SVC().fit(X, y), X, y).save("model.json")
        """
        paths = certificate_paths(Path(path), self._file_names)
        for certificate, each in zip(self.certificates, paths, strict=True):
            certificate.save(each)
        return paths

    def __getstate__(self) -> dict[str, Any]:
        """Make now whatever needs the private key or the proof, neither of which is pickled."""
        settled = {name: getattr(self, name) for name in _MADE_ON_DEMAND}
        return {name: value for name, value in vars(self).items() if not name.startswith("_")} | settled

    @cached_property
    def _file_names(self) -> list[str]:
        return file_names(self._fitted.model)

    @cached_property
    def _report(self) -> list[Section]:
        fitted = self._fitted
        proof = self._proof
        model_row = Row("Model", fitted.name, fitted.notes)
        with proving(self._mode):
            first, *others = comparison_sections(
                model_row, fitted.points, proof.claims, proof.found, proof.withheld
            )
        warnings = [Row("Warning", text) for text in fitted.warnings]
        return [replace(first, rows=[*warnings, *first.rows]), *others]

    def _sections(self) -> list[Section]:
        return self._report


_MADE_ON_DEMAND = ("exact_weights", "certificates", "_file_names", "_report")


def _share(counts: Rationals | None, total: int) -> Pair | None:
    if counts is None:
        return None
    low, high = as_pair(counts)
    return low / total, min(high / total, Fraction(1))
