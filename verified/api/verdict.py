"""What `Certificate.audit` returns."""

from typing import Literal

from verified.api.showing import Shown
from verified.certificate.audit import Audit
from verified.report.audit import verdict_rows
from verified.report.rows import Section
from verified.wording import with_keywords


class Verdict(Shown):
    """Three separate answers: are the claims true, is the signature good, and is its key trusted.

    A verdict is true when the certificate is accepted.

    >>> verdict = verified.dataset("sonar").certify().audit()
    >>> bool(verdict), verdict.mathematics, verdict.signature, verdict.trust
    (True, 'proved', 'valid', 'not checked')
    """

    def __init__(self, verdict: Audit) -> None:
        self._verdict = verdict

    @property
    def accepted(self) -> bool:
        """Every claim is proved, the signature is valid, and the signer is listed if a list was given."""
        return self._verdict.accepted

    @property
    def mathematics(self) -> Literal["proved", "false", "undecided", "invalid", "unchecked"]:
        """One of "proved", "false", "undecided", "invalid" and "unchecked".

        An invalid file is out of form or about other data. An unchecked one lacked the data or the memory.
        """
        return self._verdict.mathematics

    @property
    def detail(self) -> str:
        """The reason for `mathematics`, in one line."""
        return with_keywords(self._verdict.detail)

    @property
    def signature(self) -> Literal["valid", "invalid", "missing"]:
        """Whether the key signed exactly these claims: "valid", "invalid" or "missing"."""
        return self._verdict.signature.status

    @property
    def signer(self) -> str | None:
        """The fingerprint of the key, if its signature is valid."""
        return self._verdict.signature.fingerprint

    @property
    def trust(self) -> Literal["trusted", "untrusted", "not checked"]:
        """Whether the `trust` file lists the key: "trusted", "untrusted" or "not checked"."""
        return self._verdict.trust

    def __bool__(self) -> bool:
        return self.accepted

    def _sections(self) -> list[Section]:
        return [Section(self._verdict.outcome.upper(), verdict_rows(self._verdict))]
