"""Every test runs offline, with its own config and cache folders, under a seeded hypothesis profile."""

import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

_COMMON = {
    "deadline": None,
    "database": None,
    "derandomize": True,
    "suppress_health_check": list(HealthCheck),
}
settings.register_profile("quick", max_examples=30, **_COMMON)
settings.register_profile("long", max_examples=1000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True, scope="session")
def isolated_user(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VERIFIED_OFFLINE", "1")
        patch.setenv("HOME", str(home))
        patch.setenv("XDG_CONFIG_HOME", str(home / "config"))
        patch.setenv("XDG_CACHE_HOME", str(home / "cache"))
        patch.delenv("VERIFIED_DATA", raising=False)
        yield


@pytest.fixture
def examples():
    """Overlapping classes of unequal size. The features are short binary fractions, and so exact as text."""
    random = np.random.default_rng(5)
    y = np.where(np.arange(30) % 3 == 0, 1, -1)
    return np.round(16 * (random.normal(size=(30, 3)) + 0.6 * y[:, None])) / 16, y
