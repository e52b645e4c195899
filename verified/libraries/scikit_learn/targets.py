"""Labels, values and predictions as a table of targets: class numbers, real numbers, or yes and no."""

from typing import Any

import numpy as np
from scipy import sparse

from verified.arithmetic.rationals import Indices, Rationals
from verified.data.indexed import target_table
from verified.data.messages import listed, quoted
from verified.errors import InputError
from verified.libraries.scikit_learn.inputs import as_floats, label_vector, numbered
from verified.libraries.scikit_learn.wrappers import is_a


def has_one_class(estimator: Any) -> bool:
    return is_a(estimator, "OutlierMixin")


def has_several_labels(estimator: Any) -> bool:
    return is_a(estimator, "OneVsRestClassifier") and bool(estimator.multilabel_)


def class_names(estimator: Any) -> tuple[str, ...]:
    return () if has_several_labels(estimator) else tuple(map(str, getattr(estimator, "classes_", ())))


def label_array(estimator: Any, given: Any, name: str) -> Any:
    """Return the labels or the values as `fit` reads them: a vector, or a column for each output."""
    if given is None:
        raise InputError(f"{name} is None, which only a OneClassSVM allows")
    if not (is_a(estimator, "RegressorMixin") or has_several_labels(estimator)):
        return label_vector(given, name)
    entries = given.toarray() if sparse.issparse(given) else np.asarray(given)
    values = as_floats(entries[:, None] if entries.ndim == 1 else entries, name)
    return values[:, 0] if values.shape[1] == 1 else values


def as_targets(estimator: Any, given: Any, name: str) -> Rationals:
    labels = label_array(estimator, given, name)
    if has_one_class(estimator):
        if not np.isin(labels, (-1, 1)).all():
            raise InputError(f"for one class, {name} must be 1 for an inlier and -1 for an outlier")
        return Rationals.of(labels[:, None] == 1)
    if class_names(estimator):
        return target_table(numbered(labels, estimator.classes_))
    return Rationals.of(labels.reshape(len(labels), -1))


def training_classes(estimator: Any, labels: Any) -> Indices:
    """Return each label's class number, if the labels are those of the estimator's classes."""
    classes = numbered(labels, estimator.classes_)
    if not np.array_equal(np.unique(classes), np.arange(len(estimator.classes_))):
        given = listed([quoted(str(each)) for each in dict.fromkeys(labels)])
        own = listed([quoted(str(each)) for each in estimator.classes_])
        raise InputError(
            f"the model was fitted to the classes {own}, but y has {given}; give its training data"
        )
    return classes
