"""The text of the Coq files. Only numbers enter it, and never a name or other text of a user's."""

import shlex
from collections.abc import Iterable
from typing import Any, TypeAlias

from flint import fmpq

from verified.arithmetic.numbers import format_rational
from verified.coq.dominance import Dominance, Squares
from verified.coq.ends import SPARE, OneSweepHint, SpectralHint, WitnessHint
from verified.coq.export import Export
from verified.coq.stated import StatedProblem, dense_entries
from verified.problem.svm import Kernel, Svm

Hint: TypeAlias = Dominance | Squares | OneSweepHint | SpectralHint | WitnessHint

_CERTIFICATE = """\
(* The claims and the data, to be compared with your own. Every number is exact.
   proofs/checker/statement.v says what they mean. *)
From Coq Require Import QArith.
From mathcomp Require Import seq.
From Verified Require Import statement.
Local Open Scope Q_scope.

Definition claimed : claims := {{|
  optimum_at_least := {low};
  optimum_at_most := {high};
  decrease_at_least := {least};
  decrease_at_most := {most}
|}}.

{problem}
"""

_SVM = """\
Definition kernel := {kernel}.
Definition C := {C}.
Definition bias := {bias}.
Definition scale := {scale}.
Definition weights : seq Q := {weights}.
Definition ridges : seq Q := {ridges}.
Definition order : seq nat := {order}.

Definition examples : seq (Q * seq Q) := {examples}.

Definition problem : stated := svm kernel C bias scale weights ridges order examples."""

_BOX = """\
Definition problem : stated := {{|
  kernel_of := {kernel};
  signs := [::];
  bias := 0;
  ridges := {ridges};
  linear_terms := {linear};
  lower_bounds := {lower};
  upper_bounds := {upper};
  sweep_order := {order};
  rows := {rows}
|}}."""

_HINTS = """\
(* Hints for the checker. There is no need to read them: a wrong one can only make the proof fail. *)
From Coq Require Import QArith Sint63.
From mathcomp Require Import seq.
From Verified Require Import checker.

{rows}Definition given : hints := {{|
  denominator := integer_of {denominator};
  resolution := integer_of {resolution};
  tolerance := {tolerance};
  why_convex := {convexity};
  point_denominator := integer_of {point_denominator};
  reference := {reference};
  for_lower_end := {lower_end};
  for_upper_end := {upper_end}
|}}.
"""

_THEOREM = """\
(* Coq's kernel runs the checker on the data, and the checker's theorem does the rest. *)
From Verified Require Import {imports}.
Require certificate hints.

Lemma checked : check certificate.problem certificate.claimed hints.given = Proved.
Proof. vm_cast_no_check (Logic.eq_refl Proved). Qed.  (* The kernel computes this at Qed. *)

Theorem certified : {holds} certificate.problem certificate.claimed.
Proof. {proof} Qed.
"""

_DIAGNOSIS = """\
(* `make` runs this if the theorem fails, to name the first test that does not pass. *)
From Verified Require Import checker.
Require certificate hints.

Eval vm_compute in check certificate.problem certificate.claimed hints.given.
"""

_MAKEFILE = """\
# `make` prints the theorem and its assumptions, or fails.
# With LIBRARY=PATH it uses the proofs folder of another export, and does not compile its own.
LIBRARY := proofs
COQFLAGS := -q -noglob -w -all -R "$(LIBRARY)" Verified
# A small nursery stays in the processor's cache, and saves each start of Coq about a second.
export OCAMLRUNPARAM ?= s=256k,o=200

.PHONY: all library
.DELETE_ON_ERROR:

all: library
\t@$(MAKE) -s theorem.vo
\t@sh "$(LIBRARY)/checker/show_theorem.sh" {allowed} theorem theorem.certified \\
\t  'Import statement. Print certificate.claimed.' $(COQFLAGS)
{remarks}
library:
\t@$(MAKE) -C "$(LIBRARY)" checker/{top}.vo

theorem.vo: theorem.v certificate.vo hints.vo
\t@rm -f $@
\tcoqc $(COQFLAGS) $< || \\
\t  {{ echo "NOT PROVED. The checker's verdict is"; coqc $(COQFLAGS) diagnosis.v; exit 1; }}

certificate.vo hints.vo: %.vo: %.v $(LIBRARY)/checker/{top}.vo
\tcoqc $(COQFLAGS) $<
"""


def files_of(export: Export) -> dict[str, str]:
    kernel = export.reference.problem.kernel
    remarks = "".join(f"\t@echo {shlex.quote(remark)}\n" for remark in export.remarks)
    if kernel is not None and kernel.name == "rbf":
        proof = "exact (check_in_the_reals checked)."
        theorem = _THEOREM.format(imports="checker reals", holds="holds_in_the_reals", proof=proof)
        makefile = _MAKEFILE.format(top="reals", allowed="reals", remarks=remarks)
    else:
        proof = "exact (check_in_every_field (s := certificate.problem) (Logic.eq_refl false) checked)."
        theorem = _THEOREM.format(imports="checker", holds="holds_in_every_field", proof=proof)
        makefile = _MAKEFILE.format(top="checker", allowed="integers", remarks=remarks)
    return {
        "certificate.v": _certificate(export),
        "hints.v": _hints(export),
        "theorem.v": theorem,
        "diagnosis.v": _DIAGNOSIS,
        "Makefile": makefile,
    }


def literal(number: fmpq | int) -> str:
    """Spell a number for Coq's type Q: as a decimal wherever it is one."""
    number = fmpq(number)
    text = format_rational(number)
    if "/" not in text:
        return text
    places = int(number.q).bit_length()
    if 10**places % number.q:
        return f"({number.p} # {number.q})"
    digits = str((abs(number) * 10**places).p).zfill(places + 1)
    sign = "-" if number < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def _list(entries: Iterable[str], separator: str = " ") -> str:
    body = f";{separator}".join(entries)
    return f"[::{separator}{body}]" if body else "[::]"


def _numbers(numbers: Iterable[Any]) -> str:
    return _list(map(literal, numbers))


def _certificate(export: Export) -> str:
    stated = export.reference.problem
    return _CERTIFICATE.format(
        low=literal(export.optimum[0]),
        high=literal(export.optimum[1]),
        least=literal(export.decrease_at_least),
        most=literal(export.decrease_at_most),
        problem=_svm(export.problem, stated) if isinstance(export.problem, Svm) else _box(stated),
    )


def _svm(problem: Svm, stated: StatedProblem) -> str:
    matrix = problem.matrix
    pairs = zip(stated.signs, dense_entries(matrix.examples.features), strict=True)
    return _SVM.format(
        kernel=_kernel(stated.kernel),
        C=literal(problem.C),
        bias=literal(matrix.bias),
        scale="true" if matrix.scale else "false",
        weights=_numbers(() if problem.weights is None else problem.weights.exact()),
        ridges=_ridges(stated),
        order=_order(stated),
        examples=_list((f"({label}, {_numbers(row)})" for label, row in pairs), "\n  "),
    )


def _box(stated: StatedProblem) -> str:
    return _BOX.format(
        kernel=_kernel(stated.kernel),
        ridges=_ridges(stated),
        linear=_numbers(stated.linear),
        lower=_numbers(stated.lower),
        upper=_numbers(stated.upper),
        order=_order(stated),
        rows=_list(map(_numbers, stated.rows), "\n    "),
    )


def _kernel(kernel: Kernel | None) -> str:
    match kernel:
        case None:
            return "Given"
        case Kernel("rbf", gamma=fmpq() as gamma):
            return f"Rbf {literal(gamma)}"
        case Kernel("polynomial", gamma=fmpq() as gamma, degree=int(degree), coef0=fmpq() as coef0):
            return f"Polynomial {literal(gamma)} {literal(coef0)} {degree}"
    return "Linear"


def _ridges(stated: StatedProblem) -> str:
    return _numbers(stated.ridges if stated.ridges.any() else ())


def _order(stated: StatedProblem) -> str:
    if stated.order == tuple(range(len(stated))):
        return f"iota 0 {len(stated)}"
    return f"{_list(f'{index:d}' for index in stated.order)}%nat"


def _hints(export: Export) -> str:
    reference = export.reference
    rows: list[str] = []
    fields = {
        "denominator": _whole(reference.hessian.denominator),
        "resolution": _whole(reference.hessian.resolution),
        "tolerance": _fraction(reference.hessian.tolerance),
        "convexity": _hint(export.convexity, rows) or "ByKernel",
        "point_denominator": _whole(reference.denominator),
        "reference": _wholes(reference.wholes),
        "lower_end": _hint(export.lower_end, rows) or "NoRate",
        "upper_end": _hint(export.upper_end, rows) or "NoWitness",
    }
    definitions = "".join(f"Definition row{index} := {row}.\n" for index, row in enumerate(rows))
    return _HINTS.format(rows=definitions, **fields)


def _hint(hint: Hint | None, rows: list[str]) -> str:
    """A factor's rows go to `rows`, since Coq reads many short definitions faster than a long one."""
    match hint:
        case Dominance():
            parts = ["Dominant", _dominance(hint, rows)]
        case Squares():
            parts = ["Squares", _fractions(hint.weights), _list(map(_fractions, hint.columns))]
        case OneSweepHint():
            parts = ["OneSweep", _fractions(hint.margins), _wholes(hint.widths)]
        case SpectralHint():
            parts = ["Spectral", _fraction(hint.theta), _fraction(hint.mu)]
            parts += map(_fractions, (hint.margins, hint.weights, hint.damping))
            parts += [_fraction(SPARE), _dominance(hint.dominance, rows)]
        case WitnessHint():
            parts = ["Witness", _wholes(hint.start), _wholes(hint.guess)]
            parts += map(_fraction, (hint.error, hint.distance))
        case None:
            parts = []
    return "\n    ".join(parts)


def _dominance(hint: Dominance, rows: list[str]) -> str:
    first = len(rows)
    for index, row in enumerate(hint.factor.tolist()):
        rows.append(f"map widened {_list(map(str, row[: index + 1]))}%sint63")
    names = _list(f"row{index}" for index in range(first, len(rows)))
    return f"(Dominance {_fractions(hint.scales)} {names})"


def _whole(number: int) -> str:
    return f"({number:#x})%ZZ"  # Coq reads hexadecimal digits faster, and Python limits decimal ones


def _wholes(numbers: Iterable[int]) -> str:
    return f"(map integer_of {_list(map(_whole, numbers))})"


def _fraction(number: fmpq) -> str:
    return f"(exactly (Qmake {_whole(int(number.p))} {int(number.q):#x}))"


def _fractions(numbers: Iterable[Any]) -> str:
    return _list(map(_fraction, numbers))
