"""The parameters of an SVM dual, their defaults, and the exact problem that they state."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypedDict

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from verified.api.example_weights import example_weights
from verified.api.keywords import our_spelling, suggestion
from verified.api.values import Number, sweep_order
from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.sparse import SparseRationals
from verified.data.arguments import number, optional_number, whole_number
from verified.data.loaded import LoadedExamples
from verified.errors import InputError
from verified.problem.losses import loss_named
from verified.problem.svm import Kernel, KernelMatrix, Svm
from verified.propose.solver.median import median_gamma


class SvmOptions(TypedDict, total=False):
    kernel: Literal["linear", "rbf", "polynomial", "poly", "precomputed"]
    C: Number
    gamma: Number | Literal["scale", "auto"] | None
    gamma_ratio: Number | None
    degree: int | None
    coef0: Number | None
    ridge: Number | None
    loss: Literal["hinge", "squared-hinge", "squared_hinge"]
    bias: Number
    scale: bool
    class_weight: Mapping[Any, Number] | Literal["balanced"] | None
    sample_weight: ArrayLike | None
    order: Literal["file", "shuffled", "any"] | ArrayLike


_GAMMA_DIGITS = 14  # fewer than a float sum gets right, in whatever order it adds
_KERNEL_DEFAULTS: dict[str, dict[str, object]] = {
    "rbf": {"gamma": fmpq(1)},
    "polynomial": {"gamma": fmpq(1), "degree": 3, "coef0": fmpq(0)},
    "precomputed": {"ridge": fmpq(0)},
}


def exact_svm(loaded: LoadedExamples, options: SvmOptions) -> Svm:
    if unknown := [name for name in options if name not in SvmOptions.__annotations__]:
        advice = suggestion(unknown[0], SvmOptions.__annotations__)
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}{advice}")
    if options.get("scale") not in (None, False, True):
        raise InputError("scale must be True or False")
    kernel, scale = _kernel(options), bool(options.get("scale"))
    problem = Svm(
        KernelMatrix(loaded.examples, kernel, number("bias", options.get("bias", 0)), scale),
        number("C", options.get("C", 1)),
        loss_named(_spelled(options.get("loss", "hinge"))),
        example_weights(loaded, options.get("class_weight"), options.get("sample_weight")),
        sweep_order(options.get("order", "file")),
    )
    given = options.get("gamma")
    if kernel.gamma is None or not (given is None or _is_named(given)):
        return problem
    # A rule for γ can take long, and so waits until all else is known to be valid.
    if given is None:  # so far γ is a ratio to γ₀
        examples = problem.matrix.data
        gamma = kernel.gamma * median_gamma((examples.stretched if scale else examples).features)
    else:
        gamma = named_gamma(str(given), loaded, scale)
    return replace(problem, matrix=replace(problem.matrix, kernel=replace(kernel, gamma=gamma)))


def named_gamma(name: str, loaded: LoadedExamples, scale: bool) -> fmpq:
    """Return scikit-learn's γ: 1/features for "auto", and 1/(features·variance of all entries) for "scale".

    Columns of zeros count, as they do there. The second is rounded, so that machines agree on it.
    """
    width = max(loaded.feature_count, 1)
    if name == "auto":
        return fmpq(1, width)
    features = (loaded.examples.scaled if scale else loaded.examples).features
    values = (features.values if isinstance(features, SparseRationals) else features).nearest
    count = len(features) * width
    with np.errstate(all="ignore"):
        mean = values.sum() / count
        variance = (np.square(values - mean).sum() + (count - values.size) * mean**2) / count
        gamma = 1 / (width * variance) if variance else 1.0
    if not 0 < gamma < np.inf:
        raise InputError("the features' variance is past the range of floats; give gamma as a number")
    return parse_rational(f"{gamma:.{_GAMMA_DIGITS}g}")


def _is_named(gamma: object) -> bool:
    return isinstance(gamma, str) and gamma in ("scale", "auto")


def _kernel(options: SvmOptions) -> Kernel:
    name, degree = _spelled(options.get("kernel", "linear")), options.get("degree")
    gamma = fmpq(1) if _is_named(options.get("gamma")) else optional_number("gamma", options.get("gamma"))
    ratio = optional_number("the gamma ratio", options.get("gamma_ratio"))
    if gamma is not None and ratio is not None:
        raise InputError("give gamma or a gamma ratio, not both")
    given = {
        "gamma": ratio if gamma is None else gamma,
        "degree": None if degree is None else whole_number("degree", degree),
        "coef0": optional_number("coef0", options.get("coef0")),
        "ridge": optional_number("ridge", options.get("ridge")),
    }
    parameters: dict[str, Any] = _KERNEL_DEFAULTS.get(name, {}) | {
        key: value for key, value in given.items() if value is not None
    }
    return Kernel(name, **parameters)


def _spelled(name: object) -> Any:
    return our_spelling(str(name))
