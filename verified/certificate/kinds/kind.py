"""What the one path needs to know about a kind of certificate."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from verified.arithmetic.ladder import Ladder, Mode, proving
from verified.certificate.locate import stated_problem
from verified.certificate.problem_json import Data, RateProblem, Source
from verified.certificate.stated_tables import SuppliedTables
from verified.check.judge import Finding, judge
from verified.errors import InputError

Given: TypeAlias = Path | Data | SuppliedTables | None
Locate: TypeAlias = Callable[[dict[str, Any], Path | None, Path | Data | None], RateProblem]


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """Where data may be found: in what the auditor has `given`, or in the certificate's folder."""

    folder: Path | None = None
    given: Given = None
    locate: Locate = stated_problem

    def rate_problem(self, stated: dict[str, Any]) -> RateProblem:
        if isinstance(self.given, SuppliedTables):
            raise InputError("the data must be a file's path or a Problem, such as verified.svm(X, y)")
        return self.locate(stated, self.folder, self.given)


@dataclass(frozen=True)
class Kind(ABC):
    @abstractmethod
    def owns(self, format_name: str, problem_kind: object) -> bool: ...

    @abstractmethod
    def read(self, payload: dict[str, Any]) -> tuple[Any, Any]:
        """Return the claims and the evidence, or raise InputError naming the first field out of form."""

    @abstractmethod
    def audit(
        self, payload: dict[str, Any], whereabouts: Whereabouts, mode: Mode
    ) -> tuple[Any, tuple[Finding, ...]]:
        """Return the claims, and a finding for every one of them."""


class DataKind(Kind):
    """Its claims are about a problem on the user's data, and follow from evidence."""

    @abstractmethod
    def problem(self, stated: dict[str, Any], whereabouts: Whereabouts) -> Any:
        """Return exactly the problem that a `problem` field states, on data that have its digests."""

    @abstractmethod
    def data(self, problem: Any) -> Given:
        """Return the problem's data, as an auditor would give them."""

    @abstractmethod
    def stated(self, problem: Any, source: Source, embed: bool) -> dict[str, Any]:
        """Return the `problem` field. With `embed`, the data take the place of their source."""

    @abstractmethod
    def payload(
        self, claims: Any, stated: dict[str, Any], evidence: Any, producer: dict[str, Any]
    ) -> dict[str, Any]: ...

    def judge(self, problem: Any, evidence: Any, claims: Any, ladder: Ladder) -> list[Finding]:
        return judge(problem, evidence, claims, ladder)

    def audit(
        self, payload: dict[str, Any], whereabouts: Whereabouts, mode: Mode
    ) -> tuple[Any, tuple[Finding, ...]]:
        with proving(mode) as ladder:
            claims, evidence = self.read(payload)
            problem = self.problem(payload["problem"], whereabouts)
            return claims, tuple(self.judge(problem, evidence, claims, ladder))
