"""Every kind of certificate. A new kind is a file here, a line of KINDS, and its words in the report."""

from typing import Any

from verified.certificate.kinds.binary_model import BinaryModelKind
from verified.certificate.kinds.exact import EXACT_FORMAT, ExactKind
from verified.certificate.kinds.kind import Kind
from verified.certificate.kinds.rate import SCHEMAS, RateKind
from verified.certificate.kinds.whole_model import THIRD_FORMAT, WholeModelKind
from verified.errors import InputError

WHOLE_MODEL = WholeModelKind()
BINARY_MODEL = BinaryModelKind()
RATE = RateKind()
EXACT = ExactKind()
KINDS = (WHOLE_MODEL, BINARY_MODEL, RATE, EXACT)


def kind_of(payload: dict[str, Any]) -> Kind:
    """Return the first kind that owns the payload, which need not have passed any schema."""
    name = str(payload.get("format"))
    problem = payload.get("problem")
    problem_kind = problem.get("kind") if isinstance(problem, dict) else None
    for kind in KINDS:
        if kind.owns(name, problem_kind):
            return kind
    known = ", ".join([*SCHEMAS, THIRD_FORMAT, EXACT_FORMAT])
    raise InputError(f"the format {name[:60]!r} is unknown; this version reads {known}")
