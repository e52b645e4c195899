"""A certificate's claims in words. They may be a stranger's, and need not make sense."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from verified.check.claims import BOUNDS, Claims
from verified.check.runs.any_start import HALF, has_rate, sweeps_99_from_any_start, sweeps_from_any_start
from verified.data.messages import counted, listed
from verified.problem.losses import loss_named
from verified.report.numerals import lower_bound, parameter, sweep_count, sweep_range, upper_bound
from verified.report.problem import coordinate_name
from verified.report.rows import Row
from verified.wording import Message, Option, Text

BOUND_NAMES = {
    "gauss_seidel": "Gauss–Seidel",
    "error_bound": "error bound",
    "wang_lin": "Wang–Lin",
    "scalar_growth": "scalar growth",
    "levels": "gap levels",
    "one_sweep": "one sweep",
}
MOST_FEATURES_NAMED = 12
_LASSO_LOOP = [
    "scikit-learn's Lasso and ElasticNet sweep in the order of the data, max_iter times if tol=0",
    "not covered: its screening, its stopping rule and selection='random'; see docs/solvers.md",
]


def opening(claims: Claims, stated: dict[str, Any]) -> str:
    """Answer what was asked in one sentence. It speaks as if the claims were proved."""
    if (count := claims.count) is not None:
        sweeps = sweep_range(count.at_least, count.at_most)
        return _run_sentence(start_name(stated, count.start), sweeps, count.tolerance)
    if (budget := claims.budget) is not None:
        sweeps = f"at most {sweep_count(budget.sweeps)}"
        if is_shuffled(stated):
            sweeps += " on average"
        return _run_sentence(start_name(stated, budget.start), sweeps, budget.tolerance)
    return _rate_sentence(claims, stated)


def _run_sentence(start: str, sweeps: str, tolerance: fmpq) -> str:
    goal = f"cut the gap to the optimum to {parameter(tolerance)} of what it was"
    return f"From {start}, coordinate descent takes {sweeps} to {goal}."


def _rate_sentence(claims: Claims, stated: dict[str, Any]) -> str:
    least = claims.decrease_at_least
    halving = sweeps_from_any_start(claims, HALF)
    if least is None or halving is None:
        if claims.decrease_at_most == 0:
            return (
                "There is no rate: no share of the gap to the optimum is removed by a sweep from every start."
            )
        return "The result is inconclusive: no rate of coordinate descent was proved for this problem."
    if least == 1:
        return "One sweep of coordinate descent reaches the optimum, from any start."
    removes = f"removes at least {lower_bound(least)} of the gap to the optimum"
    within = f"within {sweep_count(halving)}"
    if is_shuffled(stated):
        return f"On average a sweep of coordinate descent {removes}, so the average gap halves {within}."
    return f"Every sweep of coordinate descent {removes}, so the gap halves {within}."


def bracket(claims: Claims, stated: dict[str, Any]) -> str:
    if claims.decrease_at_most == 0 and not has_rate(claims):
        return f"{_rate_name(stated)} = 0"
    least = "" if claims.decrease_at_least is None else f"{lower_bound(claims.decrease_at_least)} ≤ "
    return f"{least}{_rate_name(stated)} ≤ {upper_bound(claims.decrease_at_most)}"


def claim_rows(claims: Claims, stated: dict[str, Any], inconclusive: Text | None) -> list[Row]:
    return [
        *_rate(claims, stated, inconclusive),
        *_runs(claims, stated),
        _optimum(*claims.optimum, stated),
        *_screened(claims, stated),
        *_signs(claims, stated),
        *_comparisons(claims, stated),
        *_levels(claims, stated),
    ]


def solver_row(stated: dict[str, Any]) -> Row:
    """Say which solvers the guarantees are about."""
    shuffling = Option("order", "shuffled")
    solvers: Text
    if is_shuffled(stated):
        order = "in a fresh random order for each sweep"
        solvers = ", as in LIBLINEAR's dual solver"
    elif stated["order"] == "any":
        order = "in any order"
        solvers = Message(", even the worst; for LIBLINEAR and scikit-learn, ", shuffling, " is far sharper")
    else:
        order = "in this one order"
        others = "; not LIBLINEAR or scikit-learn, which reshuffle"
        solvers = Message(others, " (for their rate, certify with ", shuffling, ")")
    method = f"exact coordinate descent {order}"
    if stated["kind"] == "box":
        return Row("Describes", method)
    if stated["kind"] == "lasso":
        return Row("Describes", method, _LASSO_LOOP)
    shrinking = "only safe shrinking is covered: see docs/solvers.md"
    return Row("Describes", Message(method, solvers), [shrinking])


def is_shuffled(stated: dict[str, Any]) -> bool:
    return stated.get("order") == "shuffled"


def start_name(stated: dict[str, Any], start: object) -> str:
    if start is not None:
        return "the given start"
    return {"box": "the feasible point nearest 0", "lasso": "w = 0"}.get(stated["kind"], "α = 0")


def _run_name(stated: dict[str, Any], start: object, tolerance: fmpq) -> str:
    return f"from {start_name(stated, start)} to {parameter(tolerance)} of its gap"


def _rate_name(stated: dict[str, Any]) -> str:
    return "expected decrease" if is_shuffled(stated) else "1 − χ*"


def _rate(claims: Claims, stated: dict[str, Any], inconclusive: Text | None) -> Iterator[Row]:
    share = "the share of the gap f − f* that a sweep removes"
    if is_shuffled(stated):
        meaning = f"{share} on average, from the worst start; one sweep may remove less"
    else:
        meaning = f"1 − χ* is {share} at worst"
    yield Row("Rate", bracket(claims, stated), [meaning])
    sweeps, likely = sweeps_from_any_start(claims, HALF), sweeps_99_from_any_start(claims, HALF)
    if sweeps is None and claims.decrease_at_most == 0:
        yield from _no_rate(inconclusive or "no rate holds from every start")
    elif sweeps is None or likely is None:
        yield Row("No rate", Message("inconclusive: ", inconclusive or "no positive lower bound is claimed"))
    elif claims.decrease_at_least == 1:
        yield Row("Meaning", "one sweep reaches the optimum, from any start")
    elif is_shuffled(stated):
        surely = f"at most {sweep_count(likely)} to halve the gap itself from any start, with probability 99%"
        yield Row(
            "Meaning", f"at most {sweep_count(sweeps)} to halve the expected gap, from any start", [surely]
        )
    else:
        text = f"at most {sweep_count(sweeps)} to halve the gap, from any start: a limit, not a forecast"
        yield Row("Meaning", text)


def _no_rate(reason: Text) -> list[Row]:
    """The search's own remedy gets a row. A note from a file is a stranger's text, and stays whole."""
    match reason:
        case Message(parts=(cause, "; ", remedy)):
            return [Row("No rate", cause), Row("Remedy", remedy)]
        case _:
            return [Row("No rate", reason)]


def _runs(claims: Claims, stated: dict[str, Any]) -> Iterator[Row]:
    if (count := claims.count) is not None:
        sweeps = sweep_range(count.at_least, count.at_most)
        plain = ", without shrinking" if stated["kind"] == "svm" else ""
        finals = []
        if count.final_after is not None:
            selection = f"the selected {coordinate_name(stated)}s and their signs"
            if stated["kind"] == "box":
                selection = "the signs of the coordinates that have an ℓ₁ weight or a bound at 0"
            finals.append(f"{selection} are final after at most {sweep_count(count.final_after)}")
        yield Row("Count", f"{sweeps} {_run_name(stated, count.start, count.tolerance)}{plain}", finals)
    if (budget := claims.budget) is not None:
        sweeps = sweep_count(budget.sweeps) + (" on average" if is_shuffled(stated) else "")
        likely = [] if budget.sweeps_99 is None else [sweep_count(budget.sweeps_99)]
        yield Row(
            "Budget",
            f"at most {sweeps} {_run_name(stated, budget.start, budget.tolerance)}",
            [f"at most {each} with probability 99%" for each in likely],
        )


def _optimum(low: fmpq | None, high: fmpq | None, stated: dict[str, Any]) -> Row:
    if low is None and high is None:
        return Row("Optimum", "not enclosed")
    left = "" if low is None else f"{lower_bound(low)} ≤ "
    right = "" if high is None else f" ≤ {upper_bound(high)}"
    if stated["kind"] != "lasso":
        return Row("Optimum", f"{left}f*{right}")
    total = "the sum of the weights" if "weights" in stated else "the number of examples"
    return Row("Optimum", f"{left}f*{right}", [f"f is scikit-learn's objective times {total}"])


def _screened(claims: Claims, stated: dict[str, Any]) -> Iterator[Row]:
    lower, upper, size = len(set(claims.at_lower)), len(set(claims.at_upper)), stated["data"]["rows"]
    if stated["kind"] == "lasso" and claims.signs is not None:  # its only bound is 0
        return
    if stated["kind"] != "svm":
        label, places = "Coordinates", f"{lower:,} at the lower bound and {upper:,} at the upper"
    elif loss_named(stated["loss"]).capped or upper:
        cost = "their weighted C" if "weights" in stated else "C"
        label, places = "Examples", f"{lower:,} at 0 and {upper:,} at {cost}"
    else:
        label, places = "Examples", f"{lower:,} at 0"
    yield Row(label, f"at least {places} (of {size:,}), in every optimizer")


def _signs(claims: Claims, stated: dict[str, Any]) -> Iterator[Row]:
    if (signs := claims.signs) is None:
        return
    size = stated["data"]["rows"]
    selected = {*signs.positive, *signs.negative}
    zeros = len(set(signs.zero))
    everything = counted(size, coordinate_name(stated))
    text = f"{len(selected):,} of {everything}, and {zeros:,} at 0, in every optimizer"
    details = [
        f"{word}, counted from 0: {listed(list(map(str, coordinates)), MOST_FEATURES_NAMED)}"
        for word, coordinates in (("positive", signs.positive), ("negative", signs.negative))
        if coordinates
    ]
    if (undecided := size - len(selected) - zeros) > 0:
        text = f"at least {len(selected):,} of {everything}, and at least {zeros:,} at 0, in every optimizer"
        details.append(f"{undecided:,} undecided")
    yield Row("Selected", text, details)


def _comparisons(claims: Claims, stated: dict[str, Any]) -> Iterator[Row]:
    if len(claims.bounds) > 1 or any(each != claims.decrease_at_least for each in claims.bounds.values()):
        first, *rest = (
            f"{BOUND_NAMES.get(name, name):15}{_rate_name(stated)} ≥ {lower_bound(claims.bounds[name])}"
            for name in BOUNDS
            if name in claims.bounds
        )
        yield Row("Bounds", first, rest)
    if claims.gauss_seidel_attained:
        cause = "the optimizer is interior"
        if stated["kind"] != "svm":
            cause = "the optimizer is interior or no coordinate has a bound"
        yield Row(
            "Attained",
            f"{cause}, so χ* equals the exact Gauss–Seidel factor",
            ["a figure shown for that bound is only what was proved of it, and may be far from it"],
        )


def _levels(claims: Claims, stated: dict[str, Any]) -> Iterator[Row]:
    average = " on average" if is_shuffled(stated) else ""
    if (sublevel := claims.sublevel) is not None:
        share = f"at least {lower_bound(sublevel.decrease_at_least)} of it{average}"
        yield Row("Sublevel", f"once f − f* ≤ {parameter(sublevel.gap)}, a sweep removes {share}")
    if claims.tail_decrease is not None and claims.tail_threshold is not None:
        low, high = claims.tail_decrease
        sweep = "a sweep from the worst start" if average else "the worst sweep"
        share = f"between {lower_bound(low)} and {upper_bound(high)} of it{average}"
        yield Row("Tail", f"once f − f* ≤ {parameter(claims.tail_threshold)}, {sweep} removes {share}")
