"""Problems that one sweep solves from any start (docs/theory/rates.md, "One sweep")."""

import numpy as np

from verified.arithmetic.ball import Ball
from verified.check.optimum.setting import Setting


def one_sweep_solves(setting: Setting) -> bool:
    """Return True only if χ* = 0.

    Let every coordinate have a margin. Update i lands on the optimizer, given that the earlier ones did, if
    its margin outweighs the most that the later coordinates can pull it away. A kink can be left either way.
    """
    known, hessian = setting.optimality, setting.reference.hessian
    if not np.all(known.margins > 0):
        return False
    inward = np.where(known.at_lower, 1.0, -1.0)

    def pull(block: Ball, rows: slice) -> Ball:
        two_sided = known.at_kink[rows, None] | known.at_kink
        pulls = (block * -np.outer(inward[rows], inward)).positive_part()
        if two_sided.any():
            pulls = pulls.where(~two_sided) + abs(block).where(two_sided)
        return pulls.where(hessian.after(rows)) @ setting.widths

    return bool(np.all(hessian.each_row(pull).upper() <= known.margins))
