"""One reading of the data, and one enclosure of the kernel, for problems that are stated in turn."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from verified.certificate.locate import stated_problem
from verified.certificate.problem_json import Data, RateProblem
from verified.problem.svm import KernelMatrix, Svm


class LastKernel:
    """Keeps the kernel matrix of the last SVM, with the enclosures that it has built."""

    def __init__(self) -> None:
        self._matrix: KernelMatrix | None = None
        self._origin: object = None

    def stated_problem(
        self, stated: dict[str, Any], folder: Path | None, given: Path | Data | None
    ) -> RateProblem:
        """Return the problem that `locate.stated_problem` does, after all the same checks.

        The last data are used again only if they would be read from the same place in the same way. The last
        matrix is, only if its data have the same digest and each of its other fields is equal.
        """
        last, as_kernel = self._matrix, stated.get("kernel", {}).get("name") == "precomputed"
        origin = stated["data"], stated["kind"], as_kernel, folder, given
        read_before = last is not None and origin == self._origin and "embedded" not in stated["data"]
        problem = stated_problem(stated, folder, last.examples if last and read_before else given)
        if not isinstance(problem, Svm):
            self._matrix = None
            return problem
        if last is not None and _identity(last) == _identity(problem.matrix):
            problem = replace(problem, matrix=last)
        self._matrix, self._origin = problem.matrix, origin
        return problem


def _identity(matrix: KernelMatrix) -> list[object]:
    """Return all that determines Q."""
    parameters = [getattr(matrix, each.name) for each in fields(matrix) if each.name != "examples"]
    return [matrix.data.digest, *parameters]
