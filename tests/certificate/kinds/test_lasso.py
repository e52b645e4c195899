"""A Lasso's certificate is accepted as it was made, and not once it is forged and signed again."""

import json
from functools import cache

import numpy as np
import pytest

from tests.support.drawn_lassos import stated_lasso
from verified.api.proof import prove_model
from verified.arithmetic.rationals import Rationals
from verified.certificate.audit import audit_document
from verified.certificate.document import dumps, seal
from verified.certificate.packing import pack, unpack_indices
from verified.certificate.problem_json import Source


@cache
def specimen():
    """Columns 0 to 2 are selected and 3 and 4 are copies. The model errs in each way that it can."""
    random = np.random.default_rng(0)
    X = random.integers(-4, 5, (30, 7))
    X[:, 4] = X[:, 3]
    X[:, 5:] %= 2
    y = X[:, :4] @ [3, -3, 2, 2] + random.integers(-1, 2, 30) / 4
    model = stated_lasso(X, y, alpha=1, stored=[3, 1, 0, 0, 0, 1, 0])
    return dumps(prove_model(model).payload(Source(), embed=True))


def columns(*values):
    return pack(np.array(values, dtype=np.intp))


def audited(signer, path="producer", **changes):
    holder = payload = json.loads(specimen())
    for key in path.split("."):
        holder = holder[int(key) if key.isdigit() else key]
    holder.update(changes)
    for key in [key for key, value in changes.items() if value is None]:
        del holder[key]
    verdict = audit_document(seal(payload, signer))
    assert verdict.signature.status == "valid"
    return verdict


def test_the_specimen_is_accepted(signer):
    selection = json.loads(specimen())["claims"]["fits"][0]["selection"]
    lists = {
        name: unpack_indices(each).tolist() for name, each in selection.items() if isinstance(each, dict)
    }
    assert lists == {
        "positive": [0, 2],
        "negative": [1],
        "tied": [3, 4],
        "undecided": [],
        "spurious": [5],
        "flipped": [1],
        "missed": [2],
        "unmet": [0],
    }
    assert audited(signer).accepted


SELECTION = "claims.fits.0.selection"
FORGERIES = {
    "an excluded feature is selected": (SELECTION, {"positive": columns(0, 2, 6), "missed": columns(2, 6)}),
    "an excluded feature is negative": (SELECTION, {"negative": columns(1, 6), "missed": columns(2, 6)}),
    "a sign is turned": (
        SELECTION,
        {"positive": columns(0, 1, 2), "negative": columns(), "flipped": columns()},
    ),
    "a selected feature is excluded": (SELECTION, {"positive": columns(0), "missed": columns()}),
    "a copy is selected": (SELECTION, {"positive": columns(0, 2, 3), "missed": columns(2, 3)}),
    "a copy is excluded": (SELECTION, {"tied": columns(), "undecided": columns(3)}),
    "a spurious feature is tied": (SELECTION, {"tied": columns(3, 4, 5), "spurious": columns()}),
    "a spurious feature is hidden": (SELECTION, {"spurious": columns()}),
    "a right feature is spurious": (SELECTION, {"spurious": columns(0, 5)}),
    "a missed feature is hidden": (SELECTION, {"missed": columns()}),
    "a wrong sign is hidden": (SELECTION, {"flipped": columns()}),
    "an unmet set is hidden": (SELECTION, {"unmet": columns()}),
    "one copy is needed": (SELECTION, {"needed": [columns(3)]}),
    "the model has another count": (SELECTION, {"chosen": 4}),
    "a column is unknown": (SELECTION, {"undecided": columns(7)}),
    "there is no selection": ("claims.fits.0", {"selection": None}),
    "the excess is 0": ("claims.fits.0", {"excess": ["0", "0"]}),
    "rows are on a bound": ("claims.fits.0", {"at_lower": columns(0)}),
    "alpha is another": ("problem.fits.0.penalty", {"alpha": "2"}),
    "there is a ridge": ("problem.fits.0.penalty", {"l1_ratio": "0.5"}),
    "the ratio is above 1": ("problem.fits.0.penalty", {"l1_ratio": "2"}),
    "the weights are positive": ("problem.fits.0.penalty", {"positive": True}),
    "there is no penalty": ("problem.fits.0", {"penalty": None}),
    "the loss is another": ("problem.fits.0", {"loss": "hinge"}),
    "there is a bias": ("problem.fits.0", {"bias": "1"}),
    "the kernel is another": ("problem.fits.0", {"kernel": {"name": "rbf", "gamma": "1"}}),
    "the task is another": ("problem.fits.0", {"task": {"name": "regression", "C": "1", "epsilon": "0"}}),
    "the model is doubled": ("problem.fits.0.solution", {"coefficients": pack(Rationals.of([2]))}),
    "a name is missing": ("problem", {"features": ["a"]}),
    "there is no diagonal": ("evidence.0", {"diagonal": None}),
    "there is no dependency": ("evidence.0", {"dependencies": None}),
    "a factor is another": ("evidence.0.dependencies.0", {"factors": pack(Rationals.of([-1]))}),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_not_accepted(signer, name):
    path, changes = FORGERIES[name]
    assert not audited(signer, path, **changes).accepted


def test_a_weaker_claim_is_accepted(signer):
    assert audited(signer, SELECTION, undecided=columns(5), spurious=columns()).accepted
    assert audited(signer, SELECTION, needed=[columns(3, 4, 6), columns(0, 6)]).accepted


def test_a_tie_with_an_excluded_column_is_no_tie(signer):
    """Both copies are 0 here, so the claim that one is excluded is true."""
    X = np.array([[1, 1], [-1, -1]])
    payload = prove_model(stated_lasso(X, [0, 0], alpha=1)).payload(Source(), embed=True)
    one = pack(Rationals.of([1]))
    dependency = {"column": 1, "basis": columns(0), "factors": one}
    payload["evidence"] = [
        {"face": columns(0), "weights": pack(Rationals.zeros(1)), "dependencies": [dependency]}
    ]
    for tied, is_accepted in ((columns(0, 1), True), (columns(0), False)):
        payload["claims"]["fits"][0]["selection"]["tied"] = tied
        assert audit_document(seal(payload, signer)).accepted == is_accepted
