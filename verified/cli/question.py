"""What `certify` can be asked. The command takes every question through the same steps."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verified.api.contents import Contents
from verified.certificate.keys import Signer
from verified.cli.exit_status import INCONCLUSIVE, SUCCESS
from verified.report.rows import Section
from verified.wording import Text


class Answer(ABC):
    """`certificates` has one for each of the question's paths. `inconclusive` says why little was proved."""

    certificates: list[Contents]
    inconclusive: Text | None

    @abstractmethod
    def sections(self) -> list[Section]: ...

    @abstractmethod
    def as_json(self) -> dict[str, Any]:
        """Return the fields that only this kind of answer has."""

    @abstractmethod
    def plot(self, path: Path) -> None: ...

    def write_more(self) -> None:  # noqa: B027 (most answers have nothing more)
        """Write any other file that was asked for."""

    def exit_status(self) -> int:
        return SUCCESS if self.inconclusive is None else INCONCLUSIVE


@dataclass(frozen=True)
class Destination:
    """`out` is the one file among `paths`, or their folder. `data` is the file that they do not embed."""

    out: Path
    paths: list[Path]
    embed: bool
    data: Path | None
    data_name: str | None  # as the certificates record it


class Question(ABC):
    """Making one reads the input, and refuses whatever can be refused before the long work."""

    destination: Destination

    @abstractmethod
    def answer(self, signer: Signer) -> Answer: ...
