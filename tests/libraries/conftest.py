import warnings

import pytest


@pytest.fixture(autouse=True)
def only_expected_warnings():
    """A rightly given fit draws no warning from us. Those of scikit-learn are about stopping early."""
    exceptions = pytest.importorskip("sklearn.exceptions")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("ignore", exceptions.ConvergenceWarning)
        warnings.simplefilter("ignore", FutureWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        yield
