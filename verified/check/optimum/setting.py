"""The facts that all the rate theorems share."""

import math
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.numbers import float_above
from verified.arithmetic.rationals import Floats
from verified.check.definiteness.form import Group
from verified.check.definiteness.prover import Prover
from verified.check.evidence import Geometry, require
from verified.check.optimum.directions import proved_cap, rise_along
from verified.check.optimum.exact_optimizer import exact_margins, exact_optimizer
from verified.check.optimum.face import face_margins
from verified.check.optimum.frank_wolfe import frank_wolfe
from verified.check.optimum.groups import dependent_group, duplicate_group
from verified.check.optimum.growth import capped_growth, group_growth
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Reference, checked_indices
from verified.check.optimum.screening import screen
from verified.problem.quadratic import Quadratic

# An objective known only to this share is enclosed again with more bits. It affects sharpness only.
_BLURRED = 1e-8


class Setting:
    """Everything that the geometry evidence proves: margins, the optimum, the groups and the open sides.

    A group, the `face` or the exact `optimizer` that is not proved is None,
    and `notes` says what did not go through.
    """

    def __init__(self, problem: Quadratic, geometry: Geometry, prover: Prover) -> None:
        self.problem, self.geometry, self.prover = problem, geometry, prover
        self.reference = reference = Reference(problem, geometry.reference, prover.ladder)
        self.arithmetic, size = reference.arithmetic, len(problem)
        self.notes: list[str] = []

        grouped = [*geometry.duplicates, *(group.members for group in geometry.dependent)]
        checked_indices(tuple(index for members in grouped for index in members), size, "the groups")
        require(all(grouped), "a group is empty")
        for dependent in geometry.dependent:
            checked_indices(dependent.basis, size, "a group's basis")
        self.groups = [duplicate_group(problem, members) for members in geometry.duplicates]
        leader = np.arange(size)
        for group in filter(None, self.groups):
            leader[group.members] = group.members[0]

        # Fixed now, so that the optimum's enclosure does not depend on what else gets sharpened.
        self.objective = reference.objective()
        known, optimizer = Optimality.unknown(size), None
        self.face = None
        if geometry.face is not None:
            on_face = face_margins(reference, prover, geometry.face, leader)
            known = on_face or self._without("the optimal face", known)
            self.face = geometry.face if on_face else None
            if geometry.face.precise:
                self.objective = reference.objective()
        if geometry.exact_basis is not None:
            optimizer = exact_optimizer(reference, geometry.exact_basis)
            known &= (
                exact_margins(reference, optimizer) if optimizer else self._without("the optimizer", known)
            )
        self.optimizer = optimizer
        self.groups += [
            dependent_group(problem, optimizer, group) if optimizer else None for group in geometry.dependent
        ]
        if None in self.groups:
            self._without("a group", known)
        known &= frank_wolfe(reference, known, reference.itself())
        self.optimality = (
            known if geometry.screening is None else screen(reference, known, geometry.screening)
        )
        if optimizer and not self._objective_is_sharp():
            reference.sharpen(np.arange(size))
            self.objective = reference.objective()
        self.ray_slope = rise_along(problem, geometry.ray) if geometry.ray else fmpq(0)
        self.cap = (
            proved_cap(problem, np.arange(size), geometry.cap, reference.point) if geometry.cap else None
        )

    @property
    def has_no_rate(self) -> bool:
        """True only if χ* = 1: far along a rising ray the gap has no limit, but a sweep's decrease has."""
        return self.optimality.solvable and bool(self.ray_slope > 0)

    def _objective_is_sharp(self) -> bool:
        return bool(
            self.objective.upper() - self.objective.lower() <= _BLURRED * abs(self.objective.approx())
        )

    def _without(self, what: str, known: Optimality) -> Optimality:
        self.notes.append(f"{what} was not proved")
        return known

    @cached_property
    def widths(self) -> Floats:
        return self.reference.widths()

    def reach(self, gap: fmpq | None) -> Floats:
        """Bound each |yᵢ - x*ᵢ| from above, without the margins, where Δ(y) <= gap (None: anywhere)."""
        if gap is None:
            return self.widths
        return np.minimum(self.widths, self.reference.confined(self.objective * 2.0 + gap))

    @cached_property
    def diagonal_growth(self) -> Floats:
        """ω with Δ(y) >= Σωᵢeᵢ² for every feasible y, where y - e is the optimizer that the groups choose."""
        known, reference = self.optimality, self.reference
        loose = known.margins == 0
        total = np.count_nonzero(loose)
        plain = [group for group in self.groups if group and group.kink == math.inf]
        covering = [group for group in plain if np.count_nonzero(loose[group.members]) == total]
        parts = [group_growth(reference, known, group) for group in covering[:1]]
        parts += [capped_growth(reference, known, self.cap)] if self.cap else []
        parts = [part for part in parts if part.any()] or [np.zeros(len(loose))]
        return np.maximum((self.arithmetic.enclose(np.array(parts).T).sum() / len(parts)).lower(), 0.0)

    def toll(self, group: Group, gap: fmpq | None) -> float:
        """Bound from above the share of Δ(y) that each unit of a group's η costs, where Δ(y) <= gap."""
        if group.kink == math.inf:
            return 0.0
        enclose = self.arithmetic.enclose
        past_kinks = enclose(self.widths[group.members]).sum().upper()
        if gap is not None:
            past_kinks = np.minimum(past_kinks, (enclose(gap / 2) / group.kink).upper())
        return float((enclose(past_kinks) / group.kink).upper())

    def require_multipliers(self, eta: tuple[fmpq, ...]) -> None:
        require(
            len(eta) == len(self.groups), f"there are {len(self.groups)} groups but {len(eta)} multipliers"
        )
        require(all(weight >= 0 for weight in eta), "a group's multiplier is negative")

    def group_terms(self, eta: tuple[fmpq, ...]) -> tuple[tuple[tuple[float, Group], ...], Ball]:
        """Return the terms η·H_GG and the diagonal η/K of -Σ η(H_GG - I/K), over the proved groups."""
        self.require_multipliers(eta)
        pairs = zip(eta, self.groups, strict=True)
        terms = tuple((float_above(weight), group) for weight, group in pairs if group and weight > 0)
        weights, constants = np.zeros(len(self.problem)), np.ones(len(self.problem))
        for weight, group in terms:
            weights[group.members], constants[group.members] = weight, group.constant
        return terms, self.arithmetic.enclose(weights) / constants
