"""Fits as people have them, each drawn from its number: raw columns, copies, weights and early stops."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist
from sklearn.linear_model import ElasticNet, Lasso, LassoCV, LinearRegression
from sklearn.svm import SVC, SVR, LinearSVC, LinearSVR, NuSVC, NuSVR, OneClassSVM

_MOST_ITERATIONS = 20_000  # LIBSVM may never end on raw columns


@dataclass(frozen=True)
class DrawnFit:
    """The arguments of `certify_model`, with names for the kind of estimator and for what was drawn."""

    kind: str
    traits: tuple[str, ...]
    model: Any
    X: Any
    y: Any
    X_test: Any
    y_test: Any
    sample_weight: Any


def _cost(random):
    return 10.0 ** random.uniform(-4, 6) if random.random() < 0.7 else 1.0


def _class_weight(random):
    return [None, None, "balanced", {0: 10.0 ** random.uniform(-2, 2)}][random.integers(4)]


def _liblinear(random, stopped):
    return {
        "C": _cost(random),
        "fit_intercept": random.random() < 0.85,
        "intercept_scaling": random.choice([1, 1, 1, 0.1, 100]),
        "max_iter": random.integers(1, 10) if stopped else 1000,
        "random_state": 0,
    }


def _libsvm(random, stopped, kernel):
    return {
        "kernel": kernel,
        "gamma": ["scale", "scale", "auto", 10.0 ** random.uniform(-3, 1)][random.integers(4)],
        "degree": random.integers(2, 4),
        "coef0": random.choice([0.0, 1.0]),
        "max_iter": random.integers(1, 30) if stopped else _MOST_ITERATIONS,
    }


def _linear_svc(loss):
    def make(random, stopped):
        return LinearSVC(loss=loss, class_weight=_class_weight(random), **_liblinear(random, stopped))

    return make


def _svc(kernel):
    def make(random, stopped):
        own = {"C": _cost(random), "class_weight": _class_weight(random), "break_ties": random.random() < 0.2}
        return SVC(**own, **_libsvm(random, stopped, kernel))

    return make


def _linear_svr(random, stopped):
    loss = random.choice(["epsilon_insensitive", "squared_epsilon_insensitive"])
    return LinearSVR(loss=loss, epsilon=random.choice([0, 0.1, 1]), **_liblinear(random, stopped))


def _any_kernel(estimator, *parameters):
    def make(random, stopped):
        drawn = {"C": _cost(random), "epsilon": random.choice([0, 0.1, 1]), "nu": random.uniform(0.02, 0.95)}
        if random.random() < 0.3:
            drawn["nu"] = 0.5  # the default, at which the intercept is often not unique
        kernel = random.choice(["linear", "rbf", "rbf", "poly"])
        return estimator(**{name: drawn[name] for name in parameters}, **_libsvm(random, stopped, kernel))

    return make


def _descent(estimator):
    def make(random, stopped):
        own = {"fit_intercept": random.random() < 0.85, "positive": random.random() < 0.25}
        if estimator is ElasticNet:
            own["l1_ratio"] = random.choice([0, 0.1, 0.5, 0.5, 0.99])
        own |= {"cv": 3} if estimator is LassoCV else {"alpha": 10.0 ** random.uniform(-4, 1)}
        return estimator(**own, max_iter=random.integers(1, 5) if stopped else 1000)

    return make


def _not_negative(random, stopped):
    return LinearRegression(positive=True, fit_intercept=random.random() < 0.85)


def _values(random, signal, size):
    return signal * 10.0 ** random.choice([0, 0, -3, 2, 5]) + random.choice([0, 0, 1000])


def _inliers(random, signal, size):
    return np.where(signal > np.quantile(signal, 0.2), 1, -1)


def _classes(random, signal, size):
    """Return two to four classes, of which the first may be rare. Each is among the first `size` rows."""
    count = random.choice([2, 2, 2, 3, 4])
    shares = np.arange(1, count) / count
    if random.random() < 0.25:
        shares[0] = 0.03
    labels = np.searchsorted(np.quantile(signal, shares), signal)
    for label in range(count):
        if label not in labels[:size]:
            commonest = np.bincount(labels[:size]).argmax()
            labels[np.argmax(labels == commonest)] = label
    return labels


# A kind has a function that draws its estimator, and one that draws its targets.
ESTIMATORS = {
    "LinearSVC": (_linear_svc("squared_hinge"), _classes),
    "LinearSVC hinge": (_linear_svc("hinge"), _classes),
    **{f"SVC {kernel}": (_svc(kernel), _classes) for kernel in ("linear", "rbf", "poly", "precomputed")},
    "NuSVC": (_any_kernel(NuSVC, "nu"), _classes),
    "SVR": (_any_kernel(SVR, "C", "epsilon"), _values),
    "LinearSVR": (_linear_svr, _values),
    "NuSVR": (_any_kernel(NuSVR, "C", "nu"), _values),
    "OneClassSVM": (_any_kernel(OneClassSVM, "nu"), _inliers),
    **{each.__name__: (_descent(each), _values) for each in (Lasso, ElasticNet, LassoCV)},
    "LinearRegression": (_not_negative, _values),
}
_CHANCES = {
    "scales": 0.5,
    "offsets": 0.3,
    "dummies": 0.3,
    "rounded": 0.2,
    "copies": 0.3,
    "conflicts": 0.3,
    "weights": 0.3,
    "sparse": 0.15,
    "stopped": 0.3,
    "test points": 0.5,
}


def _points(random, count, traits):
    """Return the points, and a noisy signal in them for the targets to follow."""
    width = random.integers(1, 7)
    points = random.normal(size=(count, width))
    if "rounded" in traits:
        points = np.round(points)
    signal = points @ random.normal(size=width) + random.choice([0.01, 0.3, 1]) * random.normal(size=count)
    if "offsets" in traits:
        points += 10.0 ** random.uniform(0, 4, width) * (random.random(width) < 0.5)
    if "scales" in traits:
        points *= np.where(random.random(width) < 0.6, 10.0 ** random.uniform(-6, 10, width), 1)
    if "dummies" in traits:
        levels = random.integers(2, 5)
        dummies = np.eye(levels)[random.integers(0, levels, count)]
        signal += dummies @ random.normal(size=levels) * random.choice([1, 10])
        points = np.column_stack([points, dummies])
    if "copies" in traits:
        originals = np.where(random.random(count) < 0.5, random.integers(0, 3, count), np.arange(count))
        points = points[originals]
        signal = signal[originals]
    if "conflicts" in traits:
        copied, originals = random.integers(0, count, (2, 1 + count // 10))
        points[copied] = points[originals]
    return points, signal


def _attempt(random, kind):
    make, targets = ESTIMATORS[kind]
    traits = tuple(name for name, chance in _CHANCES.items() if random.random() < chance)
    size = random.integers(6, 15) if random.random() < 0.5 else random.integers(15, 120)
    points, signal = _points(random, size + 10, traits)
    y = targets(random, signal, size)
    if "precomputed" in kind:
        distances = cdist(points, points[:size], "sqeuclidean")
        points = np.exp(-distances / (distances.mean() or 1) * 10.0 ** random.uniform(-1, 1))
    elif "sparse" in traits and kind != "LinearRegression":
        points = csr_matrix(points)
    weights = None
    if "weights" in traits:
        weights = random.integers(1, 4, size) if random.random() < 0.5 else random.lognormal(0, 2, size)
    model = make(random, "stopped" in traits)
    if hasattr(model, "kernel") and model.kernel not in kind:
        traits += (model.kernel,)
    with warnings.catch_warnings(action="ignore"):
        # A LassoCV without an intercept may scale the very array that it is given by the weights.
        model.fit(points[:size].copy(), y[:size], sample_weight=weights)
    tests = (points[size:], y[size:]) if "test points" in traits else (None, None)
    return DrawnFit(kind, traits, model, points[:size], y[:size], *tests, weights)


def draw_estimator(number, kinds=tuple(ESTIMATORS)):
    """Return the fit of this number. What scikit-learn itself cannot fit is drawn again."""
    random = np.random.default_rng(number)
    kind = kinds[number % len(kinds)]
    while True:
        try:
            return _attempt(random, kind)
        except ValueError as error:
            if not any(cause in str(error) for cause in ("not finite", "nu is infeasible")):
                raise
