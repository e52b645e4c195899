"""Proves whether a fitted SVM or Lasso is the exact one, and how fast coordinate descent gets there.

result = verified.certify_model(model, X, y)  # a fitted scikit-learn model
print(result)
exact = result.exact_model

certificate = verified.dataset("sonar", C=1).certify(count=True)  # a rate, and the length of one run
certificate.save("sonar.json")
assert verified.load("sonar.json").audit()
"""

from importlib import import_module
from typing import TYPE_CHECKING

from verified.errors import InputError
from verified.version import VERSION

__version__ = VERSION
__all__ = [
    "Certificate",
    "InputError",
    "ModelComparison",
    "Problem",
    "Verdict",
    "certify_model",
    "dataset",
    "from_estimator",
    "from_file",
    "lasso",
    "load",
    "quadratic",
    "svm",
]

# Each is imported on first use, so that the checker can be had without the front end, or NumPy not at all.
_MODULES = {
    "Certificate": "certificate",
    "ModelComparison": "model_comparison",
    "Problem": "problem",
    "Verdict": "verdict",
    "certify_model": "certify_model",
    "dataset": "problem",
    "from_estimator": "from_estimator",
    "from_file": "problem",
    "lasso": "problem",
    "load": "certificate",
    "quadratic": "problem",
    "svm": "problem",
}

if TYPE_CHECKING:
    from verified.api.certificate import Certificate, load
    from verified.api.certify_model import certify_model
    from verified.api.from_estimator import from_estimator
    from verified.api.model_comparison import ModelComparison
    from verified.api.problem import Problem, dataset, from_file, lasso, quadratic, svm
    from verified.api.verdict import Verdict
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'verified' has no attribute {name!r}")
        return getattr(import_module(f"verified.api.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
