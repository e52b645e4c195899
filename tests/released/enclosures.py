"""Holding what is proved about a model today against what a release proved, without pinning last digits."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np

# An enclosure may be this much wider than twice the released one. The released search does far better.
SLACK = Fraction(1, 1000)


def payload(path):
    return json.loads(Path(path).read_bytes())["payload"]


def assert_agree(ends, released):
    """Both (low, high) hold the same numbers, so they have one shape and overlap."""
    exact = np.frompyfunc(Fraction, 1, 1)
    low, high = exact(np.array(ends, dtype=object))
    old_low, old_high = exact(np.array(released, dtype=object))
    assert np.shape(low) == np.shape(old_low)
    assert np.all(low <= high)
    assert np.all(low <= old_high)
    assert np.all(old_low <= high)
    assert np.all(high - low <= 2 * (old_high - old_low) + SLACK)


def assert_as_decided(fresh, released):
    """A row that was undecided may be decided now, which narrows the accuracies. No other row changes."""
    rows = []
    for name in ("same", "different", "undecided"):
        assert isinstance(fresh[name], list)
        assert all(type(row) is int for row in fresh[name])
        assert fresh[name] == sorted(fresh[name])
        rows += fresh[name]
    assert sorted(rows) == sorted(released["same"] + released["different"] + released["undecided"])
    assert set(fresh["same"]) >= set(released["same"])
    assert set(fresh["different"]) >= set(released["different"])
    for name in {"accuracy", "exact_accuracy"} & released.keys():
        if released[name] is None:
            assert fresh[name] is None
        else:
            low, high = map(Fraction, fresh[name])
            assert Fraction(released[name][0]) <= low <= high <= Fraction(released[name][1])


def assert_same_certificate(fresh, released):
    """The released audit refuses any unknown field, so here not even additions are allowed."""
    assert fresh["format"] == "verified-certificate/2"
    assert fresh["problem"] == released["problem"]
    assert fresh.keys() == released.keys()
    for part in ("claims", "evidence", "producer"):
        assert fresh[part].keys() == released[part].keys()
    ranges = {"primal_optimum", "excess", "intercept", "exact_scores", "model_scores", "weights", "distance"}
    for name in ranges & released["claims"].keys():
        assert_agree(fresh["claims"][name], released["claims"][name])
