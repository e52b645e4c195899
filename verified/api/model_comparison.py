"""What `certify_model` returns."""

import pickle
import warnings
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq

from verified.api.binary_problems import (
    binary_problems,
    certificate_paths,
    file_names,
    has_binary_problems,
    issue_each,
)
from verified.api.certificate import Certificate
from verified.api.claimed_model import Pair, SelectedFeatures, Verdicts, as_decision_values, as_pair, summed
from verified.api.issuing import issue
from verified.api.proof import ModelProof
from verified.api.showing import Shown
from verified.api.statement import SMALL_ARRAYS
from verified.api.values import FilePath, fraction
from verified.api.verdict import Verdict
from verified.arithmetic.ladder import Mode, proving
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.certificate.keys import Signer
from verified.errors import InputError
from verified.libraries.contradictions import contradictions
from verified.libraries.exact_solutions import rebuilt_exactly
from verified.libraries.record import LibraryFit, Rebuilt
from verified.problem.fits.outline import Outline
from verified.report.coefficient_plot import CoefficientPicture
from verified.report.comparison import comparison_sections
from verified.report.rows import Row, Section
from verified.report.score_plot import ScorePicture
from verified.wording import with_keywords

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ModelComparison(Shown, SelectedFeatures):
    """A fitted model beside the exact one, from `certify_model`. Printing it gives the report.

    Each (low, high) is a pair of Fractions, or of float arrays for scores, weights and intercepts. A Lasso's
    lists hold the columns, from 0, of the table that the estimator itself sees. With several targets there is
    a list for each target, and for an SVM they are None.

    Attributes:
        same, different, undecided: the test points, from 0, by whether every exact model predicts alike.
        nearest: the same three lists, against the one optimum whose intercepts are nearest to the model's.
            The report speaks of these.
        agrees: whether every prediction is in `nearest.same`. A Lasso must also have no undecided, spurious,
            missed or flipped feature, and a column of each `needed` set.
        warnings: signs that the data or the weights are not those that the model was fitted to.
        excess: (low, high) around the model's primal objective less the optimum, summed over its problems.
            For a Lasso it is in the units of `dual_gap_`.
        exact_scores: (low, high) around the exact model's decision values, or a regression's predictions.
            Each is a vector, or has a column for each class, pair of classes in an SVC, or output.
        exact_intercept: (low, high), shaped like `intercept_`, around every optimal intercept.
        distance: (low, high) for each binary problem, around the Euclidean distance from the model's weights
            to the exact ones. A regularized intercept counts as a weight. None unless the kernel is linear.
        accuracy, exact_accuracy: (low, high) around the share of right predictions. None without labels.
        largest_difference: in a regression, (low, high) around the greatest distance between the model's
            prediction and the nearest exact one. Otherwise None.
        error, exact_error: in a regression, (low, high) around the mean squared error. None without targets.
        feature_names: the names of a Lasso's columns, from the data frame or the pipeline, or None. The
            certificate discloses them.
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
        nearest = claims.nearest or claims.predictions
        self.nearest = Verdicts.of(nearest, count)
        self.excess = summed(each.excess for each in claims.fits)
        self.exact_scores: tuple[Floats, Floats] = as_decision_values(found.exact_scores)
        self.exact_intercept: tuple[Floats, Floats] = Range.columns([each.intercept for each in found.fits])
        distances = [as_pair(each.distance) for each in claims.fits if each.distance is not None]
        self.distance = distances if len(distances) == len(claims.fits) else None
        self.accuracy = _share(claims.model_right, count)
        self.exact_accuracy = _share(claims.predictions.right, count)
        self.largest_difference = _optional_pair(nearest.largest_difference)
        self.error = _optional_pair(claims.model_error)
        self.exact_error = _optional_pair(nearest.error)
        self._hold_selections(claims, Outline.of(model))
        self.agrees = len(self.nearest.same) == count and all(each.agrees for each, _ in self._selections)
        with proving(mode):
            self._warnings = contradictions(fitted, found)
        self.warnings = list(map(with_keywords, self._warnings))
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
        selections = [each.selection for each in self._proof.found.fits if each.selection is not None]
        if selections and len(widths) == 1:
            low, high = as_decision_values(Range.columns([each.coefficients for each in selections]))
            return low.T, high.T
        if len(widths) > 1 or any(each.weights is None for each in self._proof.found.fits):
            return None
        ends = np.zeros((2, len(fits), widths.pop()))  # a column of zeros has the exact weight 0
        for number, found in enumerate(self._proof.found.fits):
            ends[:, number, fits[number].examples.used_columns()] = found.weights
        return ends[0], ends[1]

    @cached_property
    def exact_model(self) -> Any:
        """A fitted copy of the model, wrappers and all, that holds the nearest optimum in floats.

        It warns of what could not be carried over, and if its own `predict` departs from the proof. Of two
        tied copies of a column, a Lasso uses one.
        """
        rebuilt = self._rebuilt
        if isinstance(rebuilt, str):
            raise InputError(rebuilt)
        if isinstance(rebuilt, bytes):
            rebuilt = pickle.loads(rebuilt)  # from `__getstate__`, and so as trusted as this object itself
        for loss in rebuilt.losses:
            warnings.warn(with_keywords(loss), stacklevel=3)
        return rebuilt.model

    def audit(self) -> Verdict:
        """Prove the claims of `certificate` again, as anyone else would.

        >>> from sklearn.svm import SVC
        >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
        >>> bool(verified.certify_model(SVC().fit(X, y), X, y).audit())
        True
        """
        return self.certificate.audit()

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the model's scores, or a Lasso's coefficients, against the exact ones. Return the figure.

        The differing rows are marked. Up to 50 coefficients are drawn, beginning with those that are wrong.

        Args:
            path (None): a file to write too, ending in .png, .pdf or .svg.

        >>> from sklearn.svm import SVC
        >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
        >>> figure = verified.certify_model(SVC().fit(X, y), X, y).plot("scores.png")
        """
        with proving():  # matplotlib's style, too, belongs to the whole process
            return self._picture.drawn(None if path is None else Path(path))

    @cached_property
    def certificates(self) -> list[Certificate]:
        """One certificate for each binary problem of a classifier with a C, or else just `certificate`.

        The first are proved on first use, and hold no votes.
        """
        if not has_binary_problems(self._fitted.model):
            return [self.certificate]
        problems = binary_problems(self._fitted, self._embed)
        return list(map(Certificate, issue_each(problems, self._signer, self._mode, self._fitted.inputs)))

    def save(self, path: FilePath) -> list[Path]:
        """Write `certificates`, and return their paths. For one file, call `certificate.save`.

        Args:
            path: a file if there is one certificate, and otherwise a folder, which is made if need be.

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
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        public.pop("exact_model", None)
        try:
            rebuilt = self._rebuilt
            settled["_rebuilt"] = pickle.dumps(rebuilt) if isinstance(rebuilt, Rebuilt) else rebuilt
        except Exception as error:  # the result can be pickled even where its model cannot
            settled["_rebuilt"] = f"the exact model was not pickled with this result: {error}"
        return public | settled

    @cached_property
    def _rebuilt(self) -> Rebuilt | bytes | str:
        """The exact model. After pickling it is bytes, which need no scikit-learn yet, or an excuse."""
        with proving(self._mode):
            return rebuilt_exactly(self._fitted, self._proof.evidence, self._proof.found)

    @cached_property
    def _file_names(self) -> list[str]:
        model = self._fitted.model
        return file_names(model) if has_binary_problems(model) else ["model.certificate.json"]

    @cached_property
    def _picture(self) -> ScorePicture | CoefficientPicture:
        picture = CoefficientPicture if self._fitted.model.selects else ScorePicture
        return picture.of(self._proof.claims, self._proof.found)

    @cached_property
    def _report(self) -> list[Section]:
        fitted = self._fitted
        proof = self._proof
        model_row = Row("Model", fitted.name, fitted.notes)
        with proving(self._mode):
            sections = comparison_sections(
                model_row, fitted.points, proof.claims, proof.found, proof.withheld
            )
        return [Section("", [Row("Warning", text) for text in self._warnings]), *sections]

    def _sections(self) -> list[Section]:
        return self._report


_MADE_ON_DEMAND = ("exact_weights", "certificates", "_file_names", "_picture", "_report", "_selections")


def _optional_pair(ends: Rationals | None) -> Pair | None:
    return None if ends is None else as_pair(ends)


def _share(counts: Rationals | None, total: int) -> Pair | None:
    if counts is None:
        return None
    low, high = as_pair(counts)
    return low / total, min(high / total, Fraction(1))
