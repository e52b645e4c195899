"""Proved counts of sweeps, from the data to a signed file."""

from collections.abc import Callable

import verified
from benchmarks.case import PRODUCT, Case, Clock
from benchmarks.problems import data_file


def counting(name: str, sweeps: int) -> Callable[[Clock], str]:
    """Time the count for the linear kernel at C = 1, with its levels. Then audit it."""

    def work(clock: Clock) -> str:
        def problem() -> verified.Problem:
            return verified.dataset(name) if name == "sonar" else verified.from_file(data_file(name))

        with clock.timing("prove"):
            certificate = problem().certify(count=True, embed_data=False)
        with clock.timing("save"):
            certificate.save("certificate.json")
        with clock.timing("audit", counted=False):
            verdict = verified.load("certificate.json").audit(problem())
        count = certificate.count
        assert verdict.accepted, verdict.detail
        assert count is not None and count.at_least == count.at_most == sweeps, count
        return f"exactly {sweeps:,} sweeps"

    return work


CASES = [
    Case("count heart", counting("heart_scale", 1079), takes=6, of_stage=(170, PRODUCT)),
    Case("count sonar", counting("sonar", 1450), takes=8, of_stage=(170, PRODUCT)),
]
