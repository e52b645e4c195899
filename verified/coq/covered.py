"""Which certificates the checker in Coq covers, and which of their claims it leaves out."""

from typing import Any

import numpy as np

from verified.certificate.problem_json import RateProblem
from verified.check.claims import Claims
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.problem.svm import Svm

MAX_COORDINATES = 4000  # Coq holds the whole Hessian, and its time grows with the cube of this
MAX_ENTRIES = 2_000_000
_KINKED = "a problem with an ℓ₁ term"


def refusal(cause: str) -> InputError:
    return InputError(f"the checker in Coq does not cover {cause}")


def require_covered_statement(stated: dict[str, Any]) -> None:
    """Refuse what the `problem` field of a rate's certificate already shows to be out of reach."""
    if stated["kind"] not in ("svm", "box") or "l1" in stated:
        raise refusal(_KINKED)
    if stated["order"] in ("any", "shuffled"):
        raise refusal(f"the order {stated['order']!r}, but only a fixed one")
    if stated["data"]["rows"] > MAX_COORDINATES:
        raise refusal(f"more than {MAX_COORDINATES:,} coordinates")


def covered_problem(problem: RateProblem) -> Svm | BoxProblem:
    if not isinstance(problem, Svm | BoxProblem):
        raise refusal(_KINKED)
    if isinstance(problem, Svm) and not problem.loss.capped:
        raise refusal("the squared hinge, whose box has no upper bounds")
    bounded = problem.quadratic.stated_box.bounded
    if not bounded.all():
        raise refusal(f"a box with an open side, as coordinate {np.argmin(bounded) + 1} has")
    return problem


def left_out(claims: Claims) -> list[str]:
    """Name the claims of a certificate that are no part of its theorem."""
    beside = {
        "which coordinates lie on a bound": claims.at_lower or claims.at_upper,
        "the other named bounds": len(claims.bounds) > 1,
        "that the Gauss–Seidel bound is attained": claims.gauss_seidel_attained,
        "the rate below a gap": claims.sublevel,
        "the tail's bracket": claims.tail_decrease,
        "the budget of sweeps": claims.budget,
        "the count of sweeps": claims.count,
    }
    return [name for name, claimed in beside.items() if claimed]
