"""A problem with kinks is a box quadratic on the pieces that hold its optimizers."""

from dataclasses import replace

import numpy as np

from verified.arithmetic.rationals import Signs
from verified.check.checker import Checker
from verified.check.evidence import Geometry
from verified.check.optimum.reference import Reference
from verified.problem.quadratic import Quadratic
from verified.propose.optimum.cone import row_vectors
from verified.propose.optimum.groups import with_dependent_groups
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import Local


def leaning_pieces(reference: Reference) -> Signs:
    """Return each coordinate's sign. At 0 it is the one that the gradient is nearest to giving it."""
    leaning = np.where(reference.gradient.approx() <= 0, 1, -1)
    return np.where(reference.kinks.signs == 0, leaning, reference.kinks.signs).astype(np.int8)


def carried_over(problem: Quadratic, on_pieces: Checker, floats: FloatHessian) -> Geometry:
    """Return the geometry of the pieces as one of the problem. Duplicates with a kink become dependent."""
    setting = on_pieces.setting
    geometry = setting.geometry
    plain = tuple(members for members in geometry.duplicates if not problem.kinked[list(members)].any())
    if plain == geometry.duplicates:
        return geometry
    free = np.flatnonzero(setting.optimality.margins == 0)
    local = Local.around(setting.reference, floats)
    bare = Geometry(geometry.reference, duplicates=plain)
    if not problem.hessian.gram.rational or len(free) == 0:
        return replace(bare, screening=geometry.screening)
    return with_dependent_groups(bare, setting.reference, local, free, row_vectors(floats, free))
