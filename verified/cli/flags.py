"""Every flag that states a problem or asks for a proof, declared once. Nothing here imports NumPy.

Numbers stay text, for the API to read exactly. A flag that is not given is None, unless it says otherwise,
so that defaults too live in one place: behind the keywords of the API.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from verified.api.keywords import our_spelling
from verified.errors import InputError

SVM_FLAGS = (
    "--kernel",
    "-C",
    "--gamma",
    "--gamma-ratio",
    "--degree",
    "--coef0",
    "--loss",
    "--bias",
    "--scale",
)
LASSO_FLAGS = ("--lasso", "--l1-ratio", "--positive")
NAMED_ORDERS = ("file", "any", "shuffled")
WEIGHT_FLAGS = ("--class-weight", "--sample-weights")


def whole(least: int, most: int) -> Callable[[str], int]:
    """Return an argparse type for the whole numbers in this range."""

    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text[:40]!r} is not a whole number from {least} to {most}")
        return int(text)

    return parse


def _flag(metavar: str, help: str, default: str | None = None, **keywords: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": help, "shown_default": default, **keywords}


def _switch(help: str) -> dict[str, Any]:
    return {"action": "store_true", "default": None, "help": help}


_FLAGS = {
    "--dataset": _flag("NAME", "sonar, heart, australian, diabetes, fourclass or german.numer"),
    "--data": _flag(
        "FILE", "examples as a text table, LIBSVM, ARFF or .xlsx; - is standard input", type=Path
    ),
    "--problem": _flag("FILE", "a box quadratic as JSON, .npz or .mat", type=Path),
    "--order": _flag(
        "ORDER",
        "file (as in the data), shuffled (afresh for each sweep, as in LIBLINEAR) or any (even the worst)",
        "file",
    ),
    "--ridge": _flag("R", "add R to the diagonal of --problem or of a precomputed kernel"),
    "--kernel": _flag(
        "NAME",
        "linear, rbf, polynomial or precomputed",
        "linear",
        type=our_spelling,
        choices=["linear", "rbf", "polynomial", "precomputed"],
    ),
    "-C": _flag("C", "the cost", "1"),
    "--gamma": _flag(
        "G",
        "γ of rbf and polynomial: a number, or scale or auto as in scikit-learn",
        "γ₀ = 1/median squared distance",
    ),
    "--gamma-ratio": _flag("R", "γ = R·γ₀"),
    "--degree": _flag("D", "of the polynomial (γ·u·v + coef0)^D", "3", type=int),
    "--coef0": _flag("R", "of the polynomial", "0"),
    "--loss": _flag(
        "NAME", "hinge or squared-hinge", "hinge", type=our_spelling, choices=["hinge", "squared-hinge"]
    ),
    "--bias": _flag("B", "a regularized bias feature of this value", "none"),
    "--scale": _switch("map each feature exactly onto [-1, 1]"),
    "--class-weight": _flag("LABEL=W", "multiply C by class; or `balanced`", nargs="+", action="extend"),
    "--sample-weights": _flag("FILE", "multiply C by one weight for each row", type=Path),
    "--lasso": _flag("ALPHA", "the Lasso on --data, whose label column is the target, in place of an SVM"),
    "--l1-ratio": _flag("R", "the share of the penalty that is ℓ₁; below 1 it is an elastic net", "1"),
    "--positive": _switch("keep the coefficients at 0 or above"),
    "--compare": _switch("also the Gauss–Seidel, error-bound, Wang–Lin and scalar bounds"),
    "--levels": _switch("rates by gap level: a sharper bound, the tail and a sweep budget"),
    "--count": _switch(
        "follow the run itself and prove how many sweeps it takes, in a fixed order; implies --levels"
    ),
    "--tolerance": _flag("T", "a run's goal, as a share of its starting gap; implies --levels", "1e-9"),
    "--start": _flag("FILE", "a run's start; implies --levels", "0", type=Path),
    "--sublevel": _flag("GAP", "also a rate for the starts with at most this gap"),
    "--reference": _flag(
        "FILE",
        "rough solutions from your own solver, in place of the built-in one; may be repeated",
        type=Path,
        action="append",
    ),
    "--refine": _flag("N", "refine the margins of N coordinates from --reference", type=int),
    "--seed": _flag("N", "of the search for a slow start, and of a measured shuffled run", "0", type=int),
    "--arithmetic": _flag(
        "auto|arb",
        "auto: float64 with proved error bounds, and Arb where needed; arb: Arb alone",
        "auto",
        choices=["auto", "arb"],
    )
    | {"default": "auto"},
    "--model": _flag("FILE", "a model of LIBLINEAR or LIBSVM, to compare with the exact one", type=Path),
    "--test": _flag("FILE", "the points on which to compare their predictions", "the data", type=Path),
    "--epsilon": _flag("E", "the -p of a regression's training", "0.1"),
    "--nu": _flag("NU", "the -n of the training", "0.5"),
    "--atol": _flag("T", "real predictions this near are the same", "a thousandth of the targets' deviation"),
    "--write-exact": _flag("FILE", "write the exact model, in the format of --model", type=Path),
    "--require-same": _switch("exit with 1 unless every prediction is the exact model's"),
    "--one-file": _switch("one certificate for the whole model, whose audit proves the votes too"),
    "--out": _flag("FILE", "the certificate", "NAME.certificate.json, here", type=Path),
    "--key": _flag("FILE", "an OpenSSH Ed25519 key", "your own, made on first use", type=Path),
    "--embed-data": _switch("put the data in the certificate, so that it stands alone"),
    "--plot": _flag("FILE", "draw a real run under its proved envelope, or a model's scores", type=Path),
    "--jobs": _flag("N", "processes at work at a time", "one a core", type=whole(1, 4096)),
    "--json": _switch("print the result as JSON"),
}


def add_flags(
    add: Callable[..., object], *names: str, several: bool = False, shown: str | None = None, **changes: Any
) -> None:
    """Declare these flags through `add`, a parser's or a group's `add_argument`.

    With `several`, each takes a list of values. `shown` is the default that the help names, for a command
    that has its own. `changes` are further keywords of `add_argument`.
    """
    for name in names:
        keywords = _FLAGS[name] | ({"nargs": "+", "action": "extend"} if several else {}) | changes
        usual = keywords.pop("shown_default", None)
        if shown or usual:
            keywords["help"] += f" (default: {shown or usual})"
        add(name, **keywords)


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the values of those of these flags that were given, under the API's keywords."""
    values = {_keyword(name): getattr(args, _keyword(name), None) for name in names}
    return {keyword: value for keyword, value in values.items() if value is not None}


def refuse_given(args: argparse.Namespace, names: tuple[str, ...], source: str) -> None:
    """Raise InputError if one of these flags, which do not apply to `source`, was given."""
    for keyword, value in given(args, *names).items():
        dashes = "-" if len(keyword) == 1 else "--no-" if value is False else "--"
        raise InputError(f"{dashes}{keyword.replace('_', '-')} does not apply to {source}")


def _keyword(name: str) -> str:
    return name.lstrip("-").replace("-", "_")
