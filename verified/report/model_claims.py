"""A fitted model's claims in words. They may be a stranger's, and need not make sense."""

from collections.abc import Iterable, Iterator, Sequence

from flint import fmpq

from verified.arithmetic.numbers import float_above, nearest_float, round_down, round_up, to_rational
from verified.arithmetic.rationals import Rationals
from verified.check.claims import FitClaims, ModelClaims, SelectionClaims, VerdictClaims
from verified.data.messages import counted, listed, quoted
from verified.problem.fits.fitted_model import Objective
from verified.problem.fits.outline import Outline
from verified.problem.fits.prediction_rules import EachMember, Signs, Value
from verified.problem.fits.tasks import NuClassification
from verified.report.numerals import equation, lower_bound, upper_bound
from verified.report.problem import kernel_words, loss_words
from verified.report.rows import Row
from verified.report.selection import selection_headline, selection_rows
from verified.wording import Text

_SHOWN_DIGITS = 4
_OPTIMUM_DIGITS = 12
_TINY = fmpq(1, 1000)  # a norm of weights, with costs near 1


def no_rate(objective: Objective) -> str:
    if objective.free_intercept and not objective.selects:
        return "this report is not about speed, and a free intercept's equality constraint leaves no rate"
    return "this report is not about speed; for a rate, certify the problem itself"


def headline(claims: ModelClaims, outline: Outline) -> str:
    """Return the sentence that a report opens with, without its full stop."""
    if selections := _selections(claims):
        return selection_headline(selections, outline)
    return _of_predictions(claims, outline)


def _selections(claims: ModelClaims) -> list[SelectionClaims]:
    return [each.selection for each in claims.fits if each.selection is not None]


def _of_predictions(claims: ModelClaims, outline: Outline) -> str:
    verdicts = _main_verdicts(claims)
    different = len(verdicts.different)
    undecided = len(verdicts.undecided)
    total = outline.tests
    exact = f"{_exact_name(claims, outline)}'s"
    noun = _noun(outline)
    whole = counted(total, noun)
    if undecided and (norm := _vanishing_weights(claims, outline)) is not None:
        noise = f"the model's undecided {noun}s are noise"
        return f"The exact weights are proved tiny, at most {norm}: ν looks too small, and {noise}"
    if undecided >= total:
        return f"No {noun} could be decided"
    open_ones = f", and {undecided:,} {'is' if undecided == 1 else 'are'} undecided" if undecided else ""
    if verdicts.largest_difference is not None:
        most = upper_bound(round_up(verdicts.largest_difference.exact()[1], 2))
        if not different:
            return f"Every {noun} is within {most} of {exact}"
        beyond = f"{different:,} of {total:,} differ by more than the tolerance{open_ones}"
        return f"The {noun}s are up to {most} from {exact}, and {beyond}"
    if different:
        return f"{different:,} of {whole} {'differs' if different == 1 else 'differ'} from {exact}{open_ones}"
    if undecided:
        return f"{total - undecided:,} of {whole} are {exact}{open_ones}"
    return f"All {whole} are {exact}" if total > 1 else f"The {noun} is {exact}"


def problem_row(outline: Outline) -> Row:
    titles = list(dict.fromkeys(_title(objective, outline) for objective in outline.objectives))
    remarks = list(_rule_words(outline))
    if len(titles) > 1:
        remarks.append("that is the first, and the others have other parameters")
    if outline.tables > 1:
        remarks.append(f"they have {outline.tables:,} different sets of examples or test points")
    return Row("Problem", titles[0], remarks)


def sides_row(outline: Outline) -> Row:
    negative, positive = outline.classes
    return Row(
        "Classes", f"by the signer's word, +1 is class {quoted(positive)} and -1 is {quoted(negative)}"
    )


def claim_rows(
    claims: ModelClaims, outline: Outline, points: str | None = None, reasons: Sequence[Text] = ()
) -> list[Row]:
    """`points` names the test points, and `reasons` say why some are undecided."""
    is_loaded = points is None
    points = points or ("the certificate's own test points" if outline.has_own_tests else "the examples")
    verdicts = _main_verdicts(claims)
    rows: list[Row] = []
    if selections := _selections(claims):
        rows += selection_rows(selections, outline)
        sentence = _of_predictions(claims, outline)
        rows.append(Row("Predictions", sentence[0].lower() + sentence[1:]))
    if verdicts.different:
        rows.append(Row("Different", f"{row_list(verdicts.different)} of {points} (counted from 0)"))
    if verdicts.undecided:
        rows.append(Row("Undecided", f"{row_list(verdicts.undecided)} of {points} (counted from 0)", reasons))
    rows += _accuracy(claims, outline)
    rows += _errors(claims, outline)
    if is_loaded and outline.weighted:
        rows.append(Row("Weights", "they are the certificate's own, and one of 0 leaves its example out"))
    if (
        is_loaded
        and outline.has_own_tests
        and (claims.model_right is not None or claims.model_error is not None)
    ):
        rows.append(Row("Test labels", "they are the certificate's own, like its test points"))
    rows += _not_unique(claims, outline)
    optimum = total_range(each.primal_optimum for each in claims.fits)
    if optimum[1] - optimum[0] <= abs(optimum[0] + optimum[1]) / 2:  # wider bounds say nothing
        rows += _figures(claims.fits, outline)
    return [*rows, Row("No rate", no_rate(outline.objectives[0]))]


def row_list(rows: Sequence[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(list(map(str, rows)))}"


def interval(ends: Iterable[fmpq], digits: int = _SHOWN_DIGITS) -> str:
    low, high = ends
    top = upper_bound(round_up(high, digits))
    return f"at most {top}" if low == 0 else f"{lower_bound(round_down(low, digits))} to {top}"


def _main_verdicts(claims: ModelClaims) -> VerdictClaims:
    """Speak of the nearest optimum where that says something else than the claims about every optimum."""
    every = claims.predictions
    nearest = claims.nearest or every
    is_alike = (nearest.different, nearest.undecided) == (every.different, every.undecided)
    return every if is_alike and not _flat_fits(claims) else nearest


def _exact_name(claims: ModelClaims, outline: Outline) -> str:
    which = "exact" if _main_verdicts(claims) is claims.predictions else "nearest exact"
    return f"the {which} {outline.objectives[0].title}"


def _noun(outline: Outline) -> str:
    if outline.problems > len(outline.objectives):  # one binary problem of several decides only that
        return "sign"
    return "prediction" if outline.objectives[0].task.supervised else "verdict"


def _vanishing_weights(claims: ModelClaims, outline: Outline) -> str | None:
    """Bound ‖w*‖ where a margin could not be told from 0. With ν, the optimum is -½‖w*‖²."""
    for objective, fit in zip(outline.objectives, claims.fits, strict=True):
        low, high = fit.primal_optimum.exact()
        square = -2 * low
        may_vanish = isinstance(objective.task, NuClassification) and fit.intercept is None and high >= 0
        if may_vanish and 0 <= square <= _TINY**2:
            return upper_bound(round_up(to_rational(float_above(square) ** 0.5 * 1.01), 1))
    return None


def _rule_words(outline: Outline) -> Iterator[str]:
    rule = outline.rule
    count = len(outline.objectives)
    if isinstance(rule, Value):
        tolerances = listed([f"{nearest_float(each):.3g}" for each in rule.atol])
        yield f"predictions within the tolerance of {tolerances} count as the same"
    elif isinstance(rule, EachMember):
        yield f"{rule.count:,} classifiers; a row is the same only if it is so in each of them"
    elif isinstance(rule, Signs) and count > 1:
        yield f"{count:,} labels; a row is the same only if each of them is"
    elif count > 1:
        yield f"{count:,} binary problems; the class with the {rule.name} wins"


def _errors(claims: ModelClaims, outline: Outline) -> Iterator[Row]:
    exact = _main_verdicts(claims).error
    if claims.model_error is not None and exact is not None:
        own = f"the model's mean squared error is {interval(claims.model_error.exact(), 6)}"
        yield Row("Error", f"{own}, and {_exact_name(claims, outline)}'s {interval(exact.exact(), 6)}")


def _flat_fits(claims: ModelClaims) -> list[Rationals]:
    return [each.flat for each in claims.fits if each.flat is not None]


def _title(objective: Objective, outline: Outline) -> str:
    task = objective.task
    equations = [equation(name, value) for name, value in objective.parameters().items()]
    if objective.selects:
        parts = [
            objective.title,
            *equations,
            "free intercept" if objective.free_intercept else "no intercept",
        ]
    else:
        losses = loss_words(objective.loss, objective.bias, objective.free_intercept)
        parts = [objective.title, *kernel_words(objective.kernel), *equations, *losses]
    if objective.penalty.positive:
        parts.append("no negative coefficients")
    if outline.weighted or task.weighted:
        parts.append("weighted examples")
    return ", ".join(parts)


def _accuracy(claims: ModelClaims, outline: Outline) -> Iterator[Row]:
    total = outline.tests

    def share(counts: Rationals) -> str:
        fewest, most = (min(max(int(each), 0), total) for each in counts.exact())
        if fewest == most:
            return f"{fewest:,} ({fewest / total:.2%})"
        return f"{fewest:,} to {most:,} ({fewest / total:.2%} to {most / total:.2%})"

    verdicts = _main_verdicts(claims)
    if claims.model_right is None or verdicts.right is None or len(verdicts.undecided) >= total:
        return
    own = f"the model gets {share(claims.model_right)} right"
    yield Row("Accuracy", f"of {total:,}, {own}, and {_exact_name(claims, outline)} {share(verdicts.right)}")


def _not_unique(claims: ModelClaims, outline: Outline) -> Iterator[Row]:
    if not (flat := _flat_fits(claims)):
        return
    low, high = flat[0].exact()
    text = f"the intercept is not unique: each from {upper_bound(low)} to {lower_bound(high)} is optimal"
    if isinstance(outline.objectives[0].task, NuClassification):
        text += ", before the scores are divided by the margin"
    remarks = []
    if len(claims.fits) > 1:
        remarks.append(f"that is the first of {len(flat):,} such problems, among {outline.problems:,}")
    remarks.append("the model is compared with the optimum whose intercept is nearest to its own")
    if depending := set(claims.predictions.undecided) - set(_main_verdicts(claims).undecided):
        remarks.append(f"another optimum may change the verdict on {counted(len(depending), 'row')}")
    yield Row("Intercept", text, remarks)


def _figures(fits: Sequence[FitClaims], outline: Outline) -> Iterator[Row]:
    excess = interval(total_range(each.excess for each in fits))
    optimum = interval(total_range(each.primal_optimum for each in fits), _OPTIMUM_DIGITS)
    remarks = [f"the optimum is {optimum}"]
    if len(fits) > 1:
        remarks.append(f"both summed over {len(fits):,} problems")
    if any(objective.penalty.positive for objective in outline.objectives):
        remarks.append("if the model has a negative coefficient, that counts as 0 here")
    yield Row("Objective", f"the model's is above the optimum by {excess}", remarks)
    distances = [each.distance.exact() for each in fits if each.distance is not None]
    if len(distances) == len(fits):
        farthest = interval(map(max, zip(*distances, strict=True)))
        which = ", in the problem where it is largest" if len(fits) > 1 else ""
        yield Row("Distance", f"from the model's weights to the exact ones, {farthest}{which}")
    if len(fits) > 1:
        return
    (claims,) = fits
    (objective,) = outline.objectives
    if claims.intercept is not None and claims.flat is None and (objective.free_intercept or objective.bias):
        yield Row("Intercept", f"the exact one is {interval(claims.intercept.exact(), 2 * _SHOWN_DIGITS)}")
    if isinstance(outline.rule, Value):  # its rows are not its examples
        return
    places = f"at least {len(claims.at_lower):,} at 0"
    if objective.loss.capped:
        places += f" and {len(claims.at_upper):,} at their upper bound"
    text = f"{places} (of {outline.examples:,}), in every optimizer"
    yield Row("Examples", text, ["those at 0 are not support vectors"])


def total_range(ranges: Iterable[Rationals]) -> tuple[fmpq, fmpq]:
    lows, highs = zip(*(each.exact() for each in ranges), strict=True)
    return sum(lows, fmpq(0)), sum(highs, fmpq(0))
