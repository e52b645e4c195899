"""Which cells a study has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from verified.api.svm_options import SvmOptions, exact_svm
from verified.data.arguments import number, optional_number
from verified.data.messages import naming_file
from verified.problem.svm import Svm
from verified.propose.request import Request
from verified.studies.cell import Cell
from verified.studies.data import StudyData

# The settings of the paper's two experiments.
GRID_C = ("0.01", "0.1", "1", "10", "100")
GRID_RATIOS = ("0.1", "1/3", "1", "3", "10")
ORDER_SETTINGS: tuple[SvmOptions, ...] = (
    {"kernel": "rbf", "C": 100, "gamma_ratio": 10},
    {"kernel": "rbf", "C": 1, "gamma_ratio": 3},
    {"kernel": "linear", "C": 1},
)
GAMMA_RULES = ("scale", "auto")


def plan_cells(
    datasets: Sequence[StudyData],
    settings: Sequence[SvmOptions],
    request: Request,
    seeds: range | None = None,
    max_sweeps: int | None = None,
) -> list[Cell]:
    """Return a cell for each data set and setting, or with `seeds` one for each order that they draw."""
    cells = []
    for data in datasets:
        orders = {seed: _drawn_order(len(data.examples.labels), seed) for seed in seeds or ()}
        for setting, problem in zip(settings, _problems(data, settings), strict=True):
            ratio: fmpq | None = optional_number("the gamma ratio", setting.get("gamma_ratio"))
            rule = gamma if isinstance(gamma := setting.get("gamma"), str) and gamma in GAMMA_RULES else None
            cell = Cell(data, problem, request, max_sweeps, ratio, rule)
            drawn = [
                replace(cell, problem=replace(problem, order=x), seed=seed) for seed, x in orders.items()
            ]
            cells += drawn or [cell]
    request.validate(cells[0].problem.quadratic)
    return cells


def _problems(data: StudyData, settings: Sequence[SvmOptions]) -> list[Svm]:
    """State each problem as `certify` does. Those that differ only in C find their γ once."""
    stated: dict[str, Svm] = {}
    problems = []
    for setting in settings:
        if (all_but_cost := repr(setting | {"C": 1})) not in stated:
            with naming_file(data.label):
                stated[all_but_cost] = exact_svm(data.loaded, setting)
        problems.append(replace(stated[all_but_cost], C=number("C", setting["C"])))
    return problems


def _drawn_order(size: int, seed: int) -> tuple[int, ...]:
    return tuple(np.random.default_rng(seed).permutation(size).tolist())
