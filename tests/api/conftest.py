import numpy as np
import pytest


@pytest.fixture
def examples():
    """Overlapping classes of unequal size. The features are short binary fractions, and so exact as text."""
    random = np.random.default_rng(5)
    y = np.where(np.arange(30) % 3 == 0, 1, -1)
    return np.round(16 * (random.normal(size=(30, 3)) + 0.6 * y[:, None])) / 16, y
