"""Stating a problem, and certifying it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from verified.api.certificate import Certificate
from verified.api.issuing import signer_for
from verified.api.rate_request import IssuedRate, check_request, make_request, reference_points
from verified.api.showing import Progress, Shown, showing_progress
from verified.api.statement import (
    Statement,
    state_arrays,
    state_dataset,
    state_file,
    state_lasso,
    state_quadratic,
)
from verified.api.supplied import StatedData
from verified.api.svm_options import SvmOptions
from verified.api.values import FilePath, Number, checked_mode, names, sweep_order
from verified.certificate.problem_json import Data
from verified.data.arrays import check_alignment, faithful
from verified.data.observations import observations_from_arrays
from verified.data.options import ReadOptions
from verified.problem.box import BoxProblem
from verified.report.rows import Section


class Problem(Shown, StatedData):
    """An exact problem, from `svm`, `dataset`, `from_file`, `from_estimator`, `lasso` or `quadratic`.

    Its length is the number of examples, or of coordinates. Printing it shows how the data were read.

    >>> len(verified.dataset("sonar"))
    208
    """

    def __init__(self, statement: Statement) -> None:
        self._statement = statement

    def __len__(self) -> int:
        return len(self._statement.exact)

    @property
    def digest(self) -> str:
        """The SHA-256 of the data, the same for every form of the same numbers."""
        return self._statement.exact.digest

    def certify(
        self,
        *,
        compare: bool = False,
        levels: bool = False,
        count: bool = False,
        tolerance: Number | None = None,
        start: ArrayLike | None = None,
        sublevel: Number | None = None,
        reference: ArrayLike | None = None,
        refine: int = 0,
        seed: int = 0,
        arithmetic: Literal["auto", "arb"] = "auto",
        embed_data: bool | None = None,
        key: FilePath | None = None,
        passphrase: str | None = None,
        progress: Progress = False,
    ) -> Certificate:
        """Prove how fast coordinate descent converges here, and return the signed certificate.

        It brackets the least share of the gap f − f* that one sweep removes, over all starts. Where no
        rate is proved, the certificate's `inconclusive` says why.

        Args:
            compare (False): also prove the Gauss–Seidel, error-bound, Wang–Lin and scalar bounds.
            levels (False): also prove rates by gap level, and a budget of sweeps for one run.
            count (False): follow that run, in a fixed order, and prove how many sweeps it takes.
            tolerance ("1e-9"): the run's goal, as a share of its starting gap.
            start (the feasible point nearest 0): the run's start. Each of the last three implies `levels`.
            sublevel (None): also prove a rate for the starts with at most this gap.
            reference (None): one rough solution, or a list, in place of the built-in solver.
            refine (0): how many coordinates get a convex refinement of their margins from `reference`.
            seed (0): seeds the search for a slow start, and a measured shuffled run.
            arithmetic ("auto"): "arb" proves in Arb alone, without trying float64 first.
            embed_data (None): whether the certificate holds the data. By default it holds arrays of up
                to 1,000,000 numbers, and so discloses them.
            key (your default key): the path of an OpenSSH Ed25519 private key.
            passphrase (None): that key's passphrase.
            progress (False): True prints each step to standard error; a function is called with its name.

        >>> certificate = verified.quadratic([[2, 1], [1, 2]], a=1, upper=1).certify()
        >>> certificate.decrease_at_least <= 3 / 4 <= certificate.decrease_at_most
        True
        """
        mode = checked_mode(arithmetic)
        # An earlier call may have proved Q ⪰ 0 in float64.
        statement = self._statement.afresh() if mode == "arb" else self._statement
        request = make_request(
            compare=compare,
            levels=levels,
            count=count,
            tolerance=tolerance,
            start=start,
            sublevel=sublevel,
            references=reference_points(reference),
            refine=refine,
            seed=seed,
        )
        embed = statement.embed if embed_data is None else embed_data
        with showing_progress(progress):
            check_request(statement, request, embed, mode)
            signer = signer_for(key, passphrase)
            issued = IssuedRate.of(statement, request, mode, signer, embed)
        return Certificate(issued.contents)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self._statement.afresh(),)

    def _data(self) -> Data:
        return self._statement.data

    def _sections(self) -> list[Section]:
        return [Section("", self._statement.report())]


def svm(
    X: object,
    y: object,
    *,
    classes: object = None,
    ignore_columns: str | int | Iterable[str | int] | None = None,
    one_hot: bool = False,
    drop_incomplete: bool = False,
    symmetrize: bool = False,
    **options: Unpack[SvmOptions],
) -> Problem:
    """State the SVM dual min ½αᵀQα − Σαᵢ on 0 ≤ αᵢ ≤ Cᵢ, with Qᵢⱼ = yᵢyⱼ(K(xᵢ, xⱼ) + bias²).

    A float is its exact binary value and a string its decimal one: C="0.1" is 1/10, and C=0.1 is not quite.

    Args:
        X: one row for each example, as an array, nested lists, a sparse matrix or a data frame.
        y: one label for each row.
        classes (None): with more than two, one label to set against the rest, or a pair.
        ignore_columns (None): columns to leave out, by name or by number counted from 1.
        one_hot (False): give each value of a text column a feature of 0 or 1.
        drop_incomplete (False): leave out the rows that have a missing value.
        symmetrize (False): take exactly (K + Kᵀ)/2 for a precomputed kernel K.

    The options, which `dataset` and `from_file` take too:
        kernel ("linear"): or "rbf", "polynomial" ("poly"), or "precomputed" if X is the kernel matrix.
        C (1): the cost.
        gamma (γ₀ = 1/median squared distance): a number, or "scale" or "auto" as in scikit-learn.
        gamma_ratio (None): in place of `gamma`, a multiple of γ₀.
        degree (3), coef0 (0): of the polynomial kernel (γ·u·v + coef0)^degree.
        ridge (0): added to the diagonal of a precomputed kernel.
        loss ("hinge"): or "squared_hinge" ("squared-hinge"), which adds 1/(2Cᵢ) to Qᵢᵢ and frees αᵢ above.
        bias (0): the value of a regularized bias feature, like LinearSVC's `intercept_scaling`.
        scale (False): map each feature exactly onto [-1, 1].
        class_weight (None): a mapping from labels to factors of C, or "balanced".
        sample_weight (None): one factor of C for each row.
        order ("file"): how a sweep visits the examples: as in the data, "shuffled" afresh for each sweep
            as in scikit-learn, "any" order at all, or a permutation counted from 0.

    >>> problem = verified.svm([[1, 2], [2, 0], [-1, 1]], ["a", "a", "b"], C=10, bias=1)
    >>> problem.certify().decrease_at_least > 0
    True
    """
    reading = ReadOptions(
        ignore_columns=names(ignore_columns) or None,
        one_hot=one_hot,
        drop_incomplete=drop_incomplete,
        symmetrize=symmetrize,
    )
    return Problem(state_arrays(X, y, classes, reading, options))


def dataset(name: str, **options: Unpack[SvmOptions]) -> Problem:
    """State the SVM dual on a named data set.

    Args:
        name: "sonar", which is bundled, or "heart", "australian", "diabetes", "fourclass" or
            "german.numer", which are downloaded once.
        options: those of `svm`, with the same defaults.

    >>> len(verified.dataset("sonar", kernel="rbf", gamma="scale", C=10))
    208
    """
    return Problem(state_dataset(name, options))


def from_file(
    path: FilePath,
    *,
    format: Literal["libsvm", "csv"] | None = None,
    sheet: str | int | None = None,
    label_column: str | int | None = None,
    ignore_columns: str | int | Iterable[str | int] | None = None,
    classes: object = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    one_hot: bool = False,
    drop_incomplete: bool = False,
    symmetrize: bool = False,
    **options: Unpack[SvmOptions],
) -> Problem:
    """State the SVM dual on a file of examples. A choice that is left as None is found from the file.

    Args:
        path: a text table, LIBSVM data, an ARFF file, an .xlsx workbook or a .mat file.
        format (None): "libsvm" or "csv".
        sheet (None): a workbook's sheet, as a name or a number counted from 1. None is the first.
        label_column (None): the column of labels, as a name or a number counted from 1.
        ignore_columns (None): one column, or several, to leave out.
        classes (None): with more than two, one label to set against the rest, or a pair.
        header (None): whether the first row holds names.
        delimiter (None): one character, or "tab" or "space".
        decimal (None): the decimal mark, "." or ",".
        encoding (None): the character set, such as "cp1250".
        one_hot (False): give each value of a text column a feature of 0 or 1.
        drop_incomplete (False): leave out the rows that have a missing value.
        symmetrize (False): take exactly (K + Kᵀ)/2 for a precomputed kernel K.
        options: those of `svm`, with the same defaults.

    >>> _ = Path("pets.csv").write_text("kind,mass\\ncat,4\\ndog,20\\ncat,5\\n")
    >>> len(verified.from_file("pets.csv", label_column="kind", bias=1))
    3
    """
    reading = ReadOptions(
        format=format,
        sheet=None if sheet is None else str(sheet),
        label_column=None if label_column is None else str(label_column),
        ignore_columns=names(ignore_columns) or None,
        classes=names(classes),
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        one_hot=one_hot,
        drop_incomplete=drop_incomplete,
        symmetrize=symmetrize,
    )
    return Problem(state_file(Path(path), reading, options))


def lasso(
    X: object,
    y: object,
    alpha: Number = 1,
    l1_ratio: Number = 1,
    fit_intercept: bool = True,
    positive: bool = False,
    sample_weight: ArrayLike | None = None,
    order: Literal["file", "shuffled", "any"] | ArrayLike = "file",
) -> Problem:
    """State the problem of scikit-learn's Lasso or ElasticNet, whose coordinates are the coefficients w.

    f(w) = ½Σsₖ(xₖᵀw + b − yₖ)² + W·alpha·(l1_ratio·‖w‖₁ + ½(1 − l1_ratio)‖w‖²), where W = Σsₖ and b is
    the best intercept for w. That is W times scikit-learn's objective, and it has the same sweeps.

    Args:
        X: one row for each example, as an array, nested lists, a sparse matrix or a data frame.
            Wide sparse data stay sparse.
        y: one number for each row.
        alpha (1): the strength of the penalty. With 0 and `positive`, this is non-negative least squares.
        l1_ratio (1): the share of the penalty that is ℓ₁, from 0 to 1.
        fit_intercept (True): centre the columns and the targets, exactly.
        positive (False): keep the coefficients at 0 or above.
        sample_weight (None): the weights sₖ, which are otherwise 1.
        order ("file"): how a sweep visits the features: as in the data, which scikit-learn does, or
            "shuffled", "any" or a permutation, as in `svm`.

    >>> X = [[1, 2, 0], [2, 1, 1], [3, 5, 0], [4, 3, 1], [5, 4, 0]]
    >>> certificate = verified.lasso(X, [2, 3, 8, 8, 11], alpha="0.5").certify(count=True)
    >>> certificate.selected, certificate.excluded
    ([0, 1], [2])
    """
    check_alignment(X, sample_weight, "sample weights")
    loaded = observations_from_arrays(X, y)
    return Problem(state_lasso(loaded, alpha, l1_ratio, fit_intercept, positive, sample_weight, order))


def quadratic(
    Q: object = None,
    *,
    a: object,
    upper: object,
    lower: object = 0,
    factor: object = None,
    ridge: object = 0,
    l1: object = 0,
    order: Literal["file", "shuffled", "any"] | ArrayLike = "file",
    symmetrize: bool = False,
) -> Problem:
    """State the problem min ½xᵀ(Q + diag ridge)x − aᵀx + Σl1ᵢ|xᵢ| on lower ≤ x ≤ upper.

    One number stands for every coordinate, and None or an infinity for no bound.

    Args:
        Q: a symmetric positive semidefinite matrix.
        a: the linear term.
        upper, lower (0): the bounds.
        factor (None): in place of Q, a matrix with Q = factor·factorᵀ.
        ridge (0): added to the diagonal.
        l1 (0): the weights of the ℓ₁ term. An update is then a soft threshold and a clip.
        order ("file"): or "shuffled", "any" or a permutation, as in `svm`.
        symmetrize (False): take exactly (Q + Qᵀ)/2 for Q.

    >>> verified.quadratic([[2, 1], [1, 2]], a=[3, 3], upper=None).certify().solution.round(6).tolist()
    [1.0, 1.0]
    """
    given = {"Q": Q, "factor": factor, "a": a, "lower": lower, "upper": upper, "ridge": ridge, "l1": l1}
    arrays = {name: faithful(values, name) for name, values in given.items()}
    return Problem(state_quadratic(BoxProblem.of(**arrays, order=sweep_order(order)), symmetrize))
