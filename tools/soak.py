"""Certify and audit many drawn problems, and test every claim against the exact oracle.

The exit status is 1 if a claim is false, a run crashes, or an audit does not confirm its certificate.
"""

import json
import sys
import traceback
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

from flint import fmpq

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # the problems are those of the tests

from tests.support.drawn import KINDS, KINKED_KINDS, Case, draw
from tests.support.rational import point, rational
from tests.support.refutation import budget_holds, false_claims
from tests.support.starts import anywhere, near
from tools.soaking import soak, soak_parser
from verified.api.proof import prove
from verified.arithmetic.ladder import Mode
from verified.certificate.audit import audit_document
from verified.certificate.document import dumps
from verified.certificate.problem_json import Source
from verified.propose.request import Request
from verified.wording import with_flags

# Their number is coprime to that of the kinds, so every kind meets every variant.
VARIANTS = (*["plain"] * 10, "compare", "levels", "levels", "any order", "shuffled", "rough", "arb")


@dataclass(frozen=True)
class Outcome:
    number: int
    kind: str
    variant: str
    false: tuple[str, ...] = ()
    crash: str = ""
    audit: str = ""
    no_rate_exists: bool = False
    inconclusive: bool = False
    unanswered: str = ""
    budget_too_long: bool = False


def request_for(variant: str, case: Case, random: Random) -> Request:
    stated = case.stated
    if variant == "rough":
        shares = [Fraction(1, 10 ** random.randint(0, 6)) for _ in range(random.randint(1, 3))]
        references = [point(near(stated, random, share)) for share in shares]
        return Request(references=references, refinements=random.choice((0, 3)))
    if variant == "levels" or (variant in ("any order", "shuffled") and random.random() < 0.3):
        start = anywhere(stated, random)
        return Request(
            levels=True,
            count=variant == "levels" and case.kind in KINKED_KINDS,
            tolerance=fmpq(1, 10 ** random.randint(1, 9)),
            start=random.choice((None, point(start))),
            sublevel=rational(stated.gap(start) / 100) or None,
        )
    return Request(compare=variant != "plain")


def run_one(number: int, kinds: Sequence[str] = KINDS) -> Outcome:
    kind = kinds[number % len(kinds)]
    variant = VARIANTS[number % len(VARIANTS)]
    outcome, random = Outcome(number, kind, variant), Random(number)
    case = draw(kind, number)
    case = {"any order": case.in_any_order(), "shuffled": case.in_shuffled_order()}.get(variant, case)
    request = request_for(variant, case, random)
    mode: Mode = "arb" if variant == "arb" else "auto"
    audit_mode: Mode = "arb" if random.random() < 0.2 else "auto"
    try:
        with warnings.catch_warnings(action="error"):  # a user would see a warning as a defect too
            proof = prove(case.problem, request, mode)
            document = json.loads(dumps({"payload": proof.payload(Source(), embed=True)}))
            verdict = audit_document(document, mode=audit_mode)
    except Exception:
        return replace(outcome, crash=traceback.format_exc(limit=-3))
    claims, budget = proof.claims, proof.claims.budget
    # A rate from every start gives a budget for any tolerance, whether or not one was asked for.
    answers = {"optimum": None not in claims.optimum, "budget": budget or claims.decrease_at_least}
    return replace(
        outcome,
        false=tuple(false_claims(case, proof.claims, proof.evidence, random)),
        audit="" if verdict.mathematics == "proved" else f"{audit_mode}: {with_flags(verdict.detail)}",
        no_rate_exists=claims.decrease_at_most == 0,
        inconclusive=proof.inconclusive is not None and claims.decrease_at_most > 0,
        unanswered=" and no ".join(name for name, answered in answers.items() if not answered),
        budget_too_long=budget is not None and budget_holds(case, budget, random) is None,
    )


def problems_of(outcome: Outcome) -> list[str]:
    found = [f"FALSE {name}" for name in outcome.false]
    found += [
        f"{label} {text}" for label, text in (("CRASH", outcome.crash), ("AUDIT", outcome.audit)) if text
    ]
    return [f"problem {outcome.number} ({outcome.kind}, {outcome.variant}): {each}" for each in found]


def table_row(name: str, outcomes: list[Outcome]) -> str:
    counts = {
        "problems": len(outcomes),
        "false claims": sum(len(each.false) for each in outcomes),
        "crashes": sum(bool(each.crash) for each in outcomes),
        "audits disagree": sum(bool(each.audit) for each in outcomes),
        "no rate exists": sum(each.no_rate_exists for each in outcomes),
        "no rate found": sum(each.inconclusive and each.variant != "rough" for each in outcomes),
        "...if rough": sum(each.inconclusive and each.variant == "rough" for each in outcomes),
        "unanswered": sum(bool(each.unanswered) for each in outcomes),
    }
    cells = (f"{count if name else heading:>{len(heading) + 2}}" for heading, count in counts.items())
    return f"{name or 'kind':<18}" + "".join(cells)


def report(outcomes: list[Outcome], kinds: Sequence[str]) -> str:
    lines = [table_row("", [])]
    lines += [table_row(kind, [each for each in outcomes if each.kind == kind]) for kind in kinds]
    lines.append(table_row("all", outcomes))
    lines.append('"...if rough" counts the runs on rough reference points, "no rate found" all the others.')
    lines.append('An "unanswered" problem lacks an enclosure of its optimum, or a budget:')
    lines += [
        f"  problem {each.number} ({each.kind}, {each.variant}) has no {each.unanswered}"
        for each in sorted(outcomes, key=lambda each: each.number)
        if each.unanswered
    ]
    lines.append(f"Budgets not followed exactly: {sum(each.budget_too_long for each in outcomes)}")
    return "\n".join(lines)


def main(argv: list[str] | None = None) -> int:
    parser = soak_parser(__doc__, 10_000)
    parser.add_argument(
        "--kinked", action="store_true", help="draw problems with an l1 term, in place of boxes"
    )
    arguments = parser.parse_args(argv)
    kinds = KINKED_KINDS if arguments.kinked else KINDS
    run = partial(run_one, kinds=kinds)
    outcomes = soak(run, arguments, problems_of)
    print(report(outcomes, kinds))
    return int(any(map(problems_of, outcomes)))


if __name__ == "__main__":
    sys.exit(main())
