"""Single certificates, from the data to a signed file."""

import gc
from collections.abc import Callable
from typing import Any

import verified
from benchmarks.case import PRODUCT, Case, Clock
from benchmarks.problems import data_file, noisy, text


def certifying(data: str | Callable[[], Any], kernel: Any, **asked: Any) -> Callable[[Clock], str]:
    """Time a proof on a file, a named data set or seeded arrays, at C = 1 and γ = γ₀. Then audit it."""

    def work(clock: Clock) -> str:
        arrays = () if isinstance(data, str) else data()

        verified.dataset("sonar", kernel="rbf").certify().save(
            "warm.json"
        )  # loads the code and makes the key

        def problem() -> Any:
            if not isinstance(data, str):
                return verified.svm(*arrays, kernel=kernel)
            if data in ("sonar", "german.numer"):
                return verified.dataset(data, kernel=kernel)
            return verified.from_file(data_file(data), kernel=kernel)

        with clock.timing("state"):
            stated = problem()
        with clock.timing("prove"):
            certificate = stated.certify(embed_data=False, **asked)
        with clock.timing("save"):
            certificate.save("certificate.json")
        least, most = certificate.decrease_at_least, certificate.decrease_at_most
        del stated, certificate  # so that the audit reuses no digest and no enclosure
        gc.collect()
        with clock.timing("audit", counted=False):
            verdict = verified.load("certificate.json").audit(
                problem(), arithmetic=asked.get("arithmetic", "auto")
            )
        assert verdict.accepted, verdict.detail
        assert least is not None, "no rate was proved"
        return f"{float(least):.3e} to {float(most):.3e}"

    return work


def _text_model(clock: Clock) -> str:
    from sklearn.svm import LinearSVC

    points, labels = text(20_000)
    with clock.timing("fit", counted=False):
        model = LinearSVC().fit(points, labels)
    with clock.timing("model"):
        result = verified.certify_model(model, points, labels)
    with clock.timing("rate"):
        least = verified.from_estimator(model, points, labels, order="shuffled").certify().decrease_at_least
    assert least is not None, "no rate was proved"
    return f"excess at most {float(result.excess[1]):.1e}, rate {float(least):.3e}"


CASES = [
    Case("german-rbf", certifying("german.numer", "rbf"), 15, repeats=5, of_stage=(20, PRODUCT)),
    Case("noisy-2000-rbf", certifying(lambda: noisy(2000), "rbf"), 12, repeats=3),
    Case(
        "text-2000",
        certifying(lambda: text(2000), "linear"),
        15,
        repeats=3,
        gib=1,
        of_case=(3, "noisy-2000-rbf"),
    ),
    Case("text-20000", _text_model, 40, of_stage=(450, PRODUCT), gib=3),
    Case("mushrooms-rbf", certifying("mushrooms", "rbf"), 80, gib=3, of_stage=(1800, PRODUCT)),
    Case("noisy-100000", certifying(lambda: noisy(100_000), "linear"), 25, of_stage=(400, PRODUCT)),
    Case(
        "noisy-1000000", certifying(lambda: noisy(10**6), "linear"), 140, gib=8, of_case=(12, "noisy-100000")
    ),
    Case("german-linear", certifying("german.numer", "linear"), 8, repeats=5),
    Case("german-rbf-levels", certifying("german.numer", "rbf", levels=True), 9),
    Case("german-linear-levels", certifying("german.numer", "linear", levels=True), 5),
    Case("german-rbf-arb", certifying("german.numer", "rbf", arithmetic="arb"), 50),
    Case("german-linear-arb", certifying("german.numer", "linear", arithmetic="arb"), 6),
    Case("noisy-4000-rbf", certifying(lambda: noisy(4000), "rbf"), 15),
    Case("noisy-10000", certifying(lambda: noisy(10_000), "linear"), 3),
    Case("a5a", certifying("a5a", "linear"), 25),
]
