"""Print the three orders' guarantees beside measured runs and LinearSVC's own count, as a Markdown table.

Every problem has the linear kernel, the hinge loss, C = 1 and no bias, and runs from 0 to a gap of 1e-9
of the first.
"""

import argparse
from statistics import median

import numpy as np
from flint import fmpq
from sklearn.svm import LinearSVC

from verified.api.proof import RateProof, prove
from verified.data.named import load_dataset
from verified.problem.svm import KernelMatrix, Svm
from verified.propose.request import Request
from verified.propose.runs.descent import Descent

TOLERANCE = fmpq(1, 10**9)
SEEDS = range(3)
MOST_SWEEPS = 10**6


def measured(proof: RateProof, seed: int) -> int:
    assert proof.evidence is not None
    descent = Descent(proof.problem.quadratic, proof.evidence.geometry)
    run = descent.follow(descent.start_at(None), float(TOLERANCE), MOST_SWEEPS, seed)
    return run.sweeps_to(float(TOLERANCE))


def linear_svc_passes(features: np.ndarray, labels: np.ndarray, seed: int) -> int:
    fit = LinearSVC(loss="hinge", dual=True, fit_intercept=False, max_iter=100 * MOST_SWEEPS)
    return int(fit.set_params(random_state=seed).fit(features, labels).n_iter_)


def column(name: str) -> dict[str, int]:
    examples = load_dataset(name).examples
    fixed, anyhow, shuffled = (
        prove(Svm(KernelMatrix(examples), order=order), Request(levels=True, tolerance=TOLERANCE))
        for order in ("file", "any", "shuffled")
    )
    features = examples.features.nearest
    return {
        "budget for every order": anyhow.claims.budget.sweeps,
        "budget for the file's order": fixed.claims.budget.sweeps,
        "budget for shuffled sweeps, on average": shuffled.claims.budget.sweeps,
        "the same, with probability 99%": shuffled.claims.budget.sweeps_99,
        "measured in the file's order": measured(fixed, 0),
        "measured with shuffled sweeps": median(measured(shuffled, seed) for seed in SEEDS),
        "`LinearSVC`'s `n_iter_`": median(linear_svc_passes(features, examples.labels, s) for s in SEEDS),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("datasets", nargs="*", default=["sonar", "heart", "diabetes"])
    names = parser.parse_args().datasets
    columns = [column(name) for name in names]
    print("| sweeps | " + " | ".join(names) + " |\n|---|" + "--:|" * len(names))
    for label in columns[0]:
        print(f"| {label} | " + " | ".join(f"{each[label]:,}" for each in columns) + " |")


if __name__ == "__main__":
    main()
