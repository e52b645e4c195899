"""From label text to the classes -1 and +1, or to numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Container, Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.rationals import Rationals
from verified.data.cells import Verbatim, cell_value, is_missing, parse_cell, unquoted
from verified.data.messages import Cause, Fixable, counted, listed, quoted
from verified.errors import InputError
from verified.wording import Message, Option, Text

ClassKey = tuple[bool, fmpq | str]  # sorts numbers by value, and before all text

_DATE = re.compile(
    r"([0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\3[0-9]{2,4})([ T].*)?"
)
_FEW_CLASSES = 10  # which numbers of any sort may stand for
_MANY_CLASSES = 50  # which whole numbers may, if each has some examples


def class_key(label: str, decimal: str = ".") -> ClassKey:
    """Return what identifies a label's class: a number's value, or text apart from case and spacing."""
    if isinstance(label, Verbatim):
        return True, f"{label.casefold()}\0{label}"  # no text file holds this character
    visible = "".join(c for c in unicodedata.normalize("NFC", label) if unicodedata.category(c) != "Cf")
    text = " ".join(visible.split())
    try:
        return False, parse_cell(text, decimal if "," in text else ".")
    except InputError:
        return True, text.casefold()


def key_among(name: str, keys: Container[ClassKey], decimal: str = ".") -> ClassKey:
    """Return the key that a name stands for: that of a value declared in just this spelling, if any."""
    declared = class_key(Verbatim(name))
    return declared if declared in keys else class_key(name, decimal)


def regression_cause(keys: Collection[ClassKey], count: int) -> Text | None:
    """Say so if the values of a column of `count` rows are measurements or dates rather than classes."""
    numbers = [value for _, value in keys if not isinstance(value, str)]
    if len(numbers) == len(keys) > _FEW_CLASSES:
        if len(keys) <= min(_MANY_CLASSES, count // 2) and all(number.q == 1 for number in numbers):
            return None
        sort = "numbers"
    elif len(keys) > 2 and all(
        isinstance(value, str) and _DATE.fullmatch(value.upper()) for _, value in keys
    ):
        sort = "dates"
    else:
        return None
    return (
        f"{len(keys):,} different {sort}, so this looks like regression, not classification; "
        "only a fitted regression model can be certified"
    )


def missing_labels(labels: Sequence[str], classes: Sequence[str] | None) -> NDArray[np.bool_]:
    """Return which labels mark a missing value. One that the user named as a class does not."""
    marks = {label for label in set(labels) if is_missing(label) and label.strip() not in (classes or ())}
    return np.fromiter(map(marks.__contains__, labels), bool, len(labels))


def label_values(
    labels: Sequence[str], decimal: str, grouping: bool, place: Callable[[int], str]
) -> Rationals:
    """Return exactly the number that each label spells. `place` names a label by its position."""
    value_of = {}
    for label in dict.fromkeys(labels):
        try:
            value_of[label] = cell_value(label, decimal, grouping)
        except InputError as error:
            where = place(labels.index(label))
            raise InputError(
                f"{where}: regression needs a number as the target, but ", error.message
            ) from None
    return Rationals.of_fractions(np.fromiter(map(value_of.get, labels), object, len(labels)))


def without_quotes(
    labels: list[str], classes: tuple[str, ...] | None, decimal: str
) -> tuple[list[str], tuple[str, ...] | None]:
    """Take single quotes off a file's labels and the chosen classes, unless that would join two classes."""
    spellings = set(labels)
    plain = set(map(unquoted, spellings))
    if plain == spellings or len({class_key(x, decimal) for x in plain}) < len(
        {class_key(x, decimal) for x in spellings}
    ):
        return labels, classes
    return list(map(unquoted, labels)), classes and tuple(map(unquoted, classes))


def assign_signs(
    labels: Sequence[str], classes: Sequence[str] | None, decimal: str, notes: list[Text], *remark: Text
) -> tuple[NDArray[np.int8], tuple[str, str]]:
    """Return each example's sign and the names of -1 and +1. The sign is 0 only outside a chosen pair.

    `remark` ends the refusal of labels that are no classes.
    """
    keys = {label: class_key(label, decimal) for label in dict.fromkeys(labels)}
    spellings: dict[ClassKey, list[str]] = {}
    for label, key in keys.items():
        spellings.setdefault(key, []).append(label)
    names = {key: str(spellings[key][0].strip()) for key in sorted(spellings)}
    if len(names) > 2 and classes is None:
        if regression := regression_cause(names, len(labels)):
            raise InputError("the labels are ", regression, *remark)
        commonest = Counter(labels).most_common(1)[0][0]
        advice = Message("name a pair, or one to set against the rest, with ", Option("classes"))
        cause = Cause(Message(f"there are {len(names):,} classes: {_listed(names)} (", advice, ")"))
        raise Fixable([cause], {"classes": (str(commonest.strip()),)})
    positive, negatives = _choose(names, classes, decimal)

    sign_of_class = dict.fromkeys(negatives, -1) | {positive: 1}
    sign_of_label = {label: sign_of_class.get(key, 0) for label, key in keys.items()}
    signs = np.array([sign_of_label[label] for label in labels], dtype=np.int8)

    for key in sign_of_class:
        if len(spellings[key]) > 1:
            notes.append(f"the labels {listed([quoted(label) for label in spellings[key]])} are one class")
    notes.append(
        f"+1 is {quoted(names[positive])} ({counted(int((signs > 0).sum()), 'example')}); "
        f"-1 is {listed([quoted(names[key]) for key in negatives])} ({int((signs < 0).sum()):,})"
    )
    if others := [quoted(name) for key, name in names.items() if key not in sign_of_class]:
        notes.append(f"left out {counted(int((signs == 0).sum()), 'example')} labelled {listed(others)}")
    return signs, (names[negatives[0]] if len(negatives) == 1 else "the rest", names[positive])


def _choose(
    names: dict[ClassKey, str], classes: Sequence[str] | None, decimal: str
) -> tuple[ClassKey, list[ClassKey]]:
    """Return the positive class and the negative ones."""
    present = _listed(names)
    if len(names) == 1:
        raise InputError(f"there is only one class, {present}; two are needed")
    if classes is None:
        negative, positive = names
        return positive, [negative]
    chosen = [key_among(name, names, decimal) for name in classes]
    for name, key in zip(classes, chosen, strict=True):
        if key not in names:
            raise InputError(Option("classes"), f" names {quoted(name)}, but the classes are {present}")
    if len(set(chosen)) < len(chosen):
        raise InputError(Option("classes"), " names the same class twice")
    return chosen[0], chosen[1:] or [key for key in names if key != chosen[0]]


def _listed(names: dict[ClassKey, str]) -> str:
    return listed([quoted(name) for name in names.values()], most=30)
