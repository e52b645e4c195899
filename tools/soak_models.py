"""Certify many drawn fits, save, load and audit each certificate, and hold small ones against the oracle.

A fit is decided if each prediction is, against the nearest optimum, or lies within 1e-9 of a tie. A NuSVC
that has no exact classifier is decided if its report says so. A Lasso's features must be decided too,
but for those that lie exactly at their threshold; a prediction may be open where its optimizers differ.
The fits under "predict rounds" are not counted as decided. Each of their predictions is settled for the
model's stored numbers, but its library rounds some to another answer, and those are withheld.

The exit status is 1 if a claim is false, a run crashes, an audit does not confirm its certificate, a fit
draws a warning, an exact model differs without saying so, or the search falls short on over 0.5% of fits.
"""

import re
import sys
import tempfile
import time
import traceback
import warnings
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from flint import fmpq

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # the fits are those of the tests

import verified
from tests.support.drawn_estimators import ESTIMATORS, DrawnFit, draw_estimator
from tests.support.exact_fit import ExactFit
from tests.support.exact_lasso import ExactLasso, false_of_proof, left_open_by
from tests.support.fit_refutation import false_of_fit, false_of_model
from tests.support.open_rows import BLURRED, ROUNDED, open_rows
from tools.soaking import soak, soak_parser

LEAST_DECIDED = 0.995
_MOST_ORACLE_ROWS = 20
_TIE = fmpq(1, 10**9)


@dataclass(frozen=True)
class Outcome:
    number: int
    kind: str
    traits: tuple[str, ...]
    held_against_oracle: bool = False
    false: tuple[str, ...] = ()
    crash: str = ""
    audit: str = ""
    warnings: tuple[str, ...] = ()
    ridge_matters: bool = False
    undecided: str = ""
    without_classifier: bool = False
    only_predict_rounds: bool = False
    exact_model: str = ""
    seconds: float = 0.0

    @property
    def title(self) -> str:
        return f"fit {self.number} ({', '.join([self.kind, *self.traits])})"


def throwaway_key(folder: Path) -> Path:
    key = folder / "key"
    key.touch(mode=0o600)
    key.write_bytes(
        Ed25519PrivateKey.generate().private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption())
    )
    return key


def certified(model: object, drawn: DrawnFit, key: Path) -> verified.ModelComparison:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the result lists these
        return verified.certify_model(
            model, drawn.X, drawn.y, drawn.X_test, drawn.sample_weight, y_test=drawn.y_test, key=key
        )


def carried_in_floats(drawn: DrawnFit, result: verified.ModelComparison, key: Path) -> str:
    """Certify the exact model in its turn. If it differs anywhere, it must have said so."""
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            model = result.exact_model
        except verified.InputError:
            return "refused"
    if said:
        return "says not"
    return "differs" if certified(model, drawn, key).nearest.different else "carried"


def examine(outcome: Outcome, drawn: DrawnFit, key: Path) -> Outcome:
    result = certified(drawn.model, drawn, key)
    file = key.with_name(f"{outcome.number}.json")
    result.certificate.save(file)
    loaded = verified.load(file)
    file.unlink()
    verdict = loaded.audit()
    report = " ".join(repr(result).split())
    assert repr(loaded)

    proof = result._proof
    fits = proof.problem.fits
    without_classifier = "weights are proved tiny" in report
    left_open = open_rows(result)
    may_be_tied = BLURRED in left_open and len(fits) == 1
    if proof.problem.selects:
        lasso = ExactLasso(fits[0])
        outcome = replace(outcome, held_against_oracle=True, false=tuple(false_of_proof(proof, lasso)))
        left_open = left_open_by(result, lasso)
    elif may_be_tied or max(len(fit.rows) for fit in fits) <= _MOST_ORACLE_ROWS:
        truths = [ExactFit(fit) for fit in fits]
        false = false_of_model(proof.problem, truths, loaded._contents.claims)
        for truth, found in zip(truths, proof.found.fits, strict=True):
            false += false_of_fit(truth, found)
        without_classifier &= any(truth.unit(truth.nearest) == 0 for truth in truths)
        if may_be_tied and abs(truths[0].scores(truths[0].nearest)[left_open[BLURRED]]).max() <= _TIE:
            del left_open[BLURRED]
        outcome = replace(outcome, held_against_oracle=True, false=tuple(false))
    if without_classifier:
        left_open.clear()
    return replace(
        outcome,
        without_classifier=without_classifier,
        only_predict_rounds=list(left_open) == [ROUNDED],
        audit="" if verdict else verdict.detail,
        warnings=tuple(result.warnings),
        ridge_matters="the ridge is large"
        in report,  # that warning is true, however rightly the fit was given
        exact_model=carried_in_floats(drawn, result, key),
        undecided="; ".join(f"{len(rows)} where {why}" for why, rows in left_open.items()),
    )


def run_one(key: Path, kinds: list[str], number: int) -> Outcome:
    drawn = draw_estimator(number, kinds)
    outcome = Outcome(number, drawn.kind, drawn.traits)
    started = time.process_time()
    try:
        with warnings.catch_warnings(action="error"):  # a user would see a warning as a defect too
            outcome = examine(outcome, drawn, key)
    except Exception:
        outcome = replace(outcome, crash=traceback.format_exc(limit=-3))
    return replace(outcome, seconds=time.process_time() - started)


def defects(outcome: Outcome) -> list[str]:
    found = [f"FALSE {name}" for name in outcome.false]
    found += [f"WARNING {text}" for text in outcome.warnings]
    if outcome.crash:
        found.append(f"CRASH {outcome.crash}")
    if outcome.audit:
        found.append(f"AUDIT {outcome.audit}")
    if outcome.exact_model == "differs":
        found.append("EXACT MODEL has differing predictions, and gave no warning")
    return found


def is_decided(outcome: Outcome) -> bool:
    return not outcome.undecided and not outcome.crash


def table_row(name: str, outcomes: list[Outcome]) -> str:
    counts = {
        "fits": len(outcomes),
        "decided": sum(map(is_decided, outcomes)),
        "predict rounds": sum(each.only_predict_rounds for each in outcomes),
        "with oracle": sum(each.held_against_oracle for each in outcomes),
        "false claims": sum(len(each.false) for each in outcomes),
        "crashes": sum(bool(each.crash) for each in outcomes),
        "audits disagree": sum(bool(each.audit) for each in outcomes),
        "warned": sum(bool(each.warnings) for each in outcomes),
        "large ridge": sum(each.ridge_matters for each in outcomes),
        "ν too small": sum(each.without_classifier for each in outcomes),
        "floats carry": sum(each.exact_model == "carried" for each in outcomes),
        "seconds": round(sum(each.seconds for each in outcomes)),
    }
    cells = (f"{count if name else heading:>{len(heading) + 3}}" for heading, count in counts.items())
    return f"{name or 'kind':<24}" + "".join(cells)


def report(kinds: list[str], outcomes: list[Outcome]) -> str:
    lines = [table_row("", [])]
    lines += [table_row(kind, [each for each in outcomes if each.kind == kind]) for kind in kinds]
    lines.append(table_row("all", outcomes))
    slowest = max(outcomes, key=lambda each: each.seconds)
    lines.append(f"The slowest is {slowest.title}, with {slowest.seconds:.1f} s.")
    return "\n".join(lines)


def remarks(outcome: Outcome) -> list[str]:
    found = defects(outcome)
    if outcome.undecided:
        found.append(f"undecided, {outcome.undecided}")
    return [f"{outcome.title}: {line}" for line in found]


def main(argv: list[str] | None = None) -> int:
    parser = soak_parser(__doc__, 2000)
    parser.add_argument("--only", default="", metavar="REGEX", help="draw only the kinds that match")
    arguments = parser.parse_args(argv)
    kinds = [kind for kind in ESTIMATORS if re.search(arguments.only, kind)]
    if not kinds:
        parser.error(f"--only must match one of {', '.join(ESTIMATORS)}")
    with tempfile.TemporaryDirectory() as folder:
        run = partial(run_one, throwaway_key(Path(folder)), kinds)
        outcomes = soak(run, arguments, remarks)
    print(report(kinds, outcomes))
    proved = sum(is_decided(each) or each.only_predict_rounds for each in outcomes)
    too_few = proved < LEAST_DECIDED * len(outcomes)
    return int(too_few or any(map(defects, outcomes)))


if __name__ == "__main__":
    sys.exit(main())
