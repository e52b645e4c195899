"""Released certificates audit whole, and the commands that made them still mean the same."""

import json
import lzma
from fractions import Fraction
from pathlib import Path

import pytest

import verified


def payload(name):
    return json.loads(Path(f"{name}.certificate.json").read_bytes())["payload"]


def exact(value):
    if isinstance(value, list):
        return tuple(map(exact, value))
    return None if value is None else Fraction(value)


def fields(value, prefix=""):
    """The dotted name of every field that says something."""
    if isinstance(value, list):
        return {name for entry in value for name in fields(entry, prefix)}
    stated = {k: v for k, v in value.items() if v not in (None, False, [])} if isinstance(value, dict) else {}
    return {name for k, v in stated.items() for name in (prefix + k, *fields(v, f"{prefix}{k}."))}


@pytest.mark.parametrize("release", ["30b54e5", "228b9c3"])
@pytest.mark.parametrize("arithmetic", ["auto", "arb"])
def test_each_is_accepted_with_all_its_claims(run, cut_to, commands, arithmetic):
    names = {*commands["certify"], "arrays"}
    if arithmetic == "arb":
        names -= {"named", "named-any-order", "box-file"}  # these are large enough to be slow in Arb
    files = " ".join(f"{name}.certificate.json" for name in sorted(names))
    done = run(f"verified.audit {files} --trust ../allowed_signers --arithmetic {arithmetic} --json")
    results = {each["file"].removesuffix(".certificate.json"): each for each in done.json["certificates"]}
    assert {name: each["detail"] for name, each in results.items() if each["verdict"] != "accepted"} == {}
    assert done.status == 0 and set(results) == names
    for name, result in results.items():
        claims = payload(name)["claims"]
        assert cut_to(claims, result["claims"]) == claims
        assert {finding["status"] for finding in result["findings"]} == {"proved"}
        assert (result["trust"], result["principals"]) == ("trusted", ["throwaway"])


def test_a_loaded_one_has_the_claims_of_its_file(frozen_certify):
    name = frozen_certify["name"]
    certificate, claims = verified.load(f"{name}.certificate.json"), payload(name)["claims"]
    for field in ("decrease_at_least", "decrease_at_most", "optimum", "tail_decrease", "tail_threshold"):
        assert getattr(certificate, field) == exact(claims.get(field))
    assert certificate.bounds == {theorem: exact(x) for theorem, x in claims["bounds"].items() if x}
    assert certificate.gauss_seidel_attained is claims.get("gauss_seidel_attained", False)
    for field, parts in (
        ("budget", ["tolerance", "sweeps", "sweeps_99"]),
        ("sublevel", ["gap", "decrease_at_least"]),
        ("count", ["tolerance", "at_least", "at_most"]),
    ):
        if (stated := claims.get(field)) is None:
            assert getattr(certificate, field) is None
        else:
            for part in parts:
                assert getattr(getattr(certificate, field), part) == exact(stated.get(part))
    assert certificate.in_expectation is (payload(name)["problem"]["order"] == "shuffled")
    assert certificate.model is None
    screened = [(claims["at_lower"], claims["at_upper"])]
    if rows := frozen_certify.get("rows"):
        assert certificate.rows == rows
        screened = [tuple([rows[each] for each in side] for side in screened[0])]
    if name == "pair":  # rows of the whole file would do too, where the class "c" is left out
        screened.append(([4], [3]))
    assert (certificate.at_lower, certificate.at_upper) in screened
    assert (certificate.inconclusive is None) == (frozen_certify["status"] == 0)
    certificate.save("again.json")
    assert json.loads(Path("again.json").read_bytes()) == json.loads(
        Path(f"{name}.certificate.json").read_bytes()
    )


def test_the_same_flags_state_the_same_problem_and_prove_as_much(run, cut_to, frozen_certify):
    released = payload(frozen_certify["name"])
    out = "" if "default" in frozen_certify else "--out fresh.json"
    done = run(f"verified.certify {frozen_certify['flags']} {out} --json")
    assert done.status == frozen_certify["status"], done.err
    path = Path(frozen_certify.get("default", "fresh.json"))
    fresh = json.loads(path.read_bytes())["payload"]
    assert cut_to(released["problem"], fresh["problem"]) == released["problem"]
    assert verified.load(path).audit()

    old, new = released["claims"], done.json["claims"]
    assert new == fresh["claims"] and fields(old) <= fields(new)
    assert set(old["at_lower"]) <= set(new["at_lower"]) and set(old["at_upper"]) <= set(new["at_upper"])
    (old_low, old_high), (new_low, new_high) = exact(old["optimum"]), exact(new["optimum"])
    assert old_low is None or (new_low <= old_high and old_low <= new_high)
    if done.status == 0:
        # A search may land elsewhere on another machine, so only the loss of half a bound counts.
        least, most = exact(old["decrease_at_least"]), exact(old["decrease_at_most"])
        assert least / 2 <= exact(new["decrease_at_least"]) <= most and least <= exact(
            new["decrease_at_most"]
        )
    for claim in ("budget", "count", "sublevel"):
        for asked in {"tolerance", "start", "gap"}.intersection(old.get(claim) or {}):
            assert exact(new[claim][asked]) == exact(old[claim][asked])
    if count := old.get("count"):
        assert int(new["count"]["at_least"]) <= int(count["at_most"])
        assert int(count["at_least"]) <= int(new["count"]["at_most"])


def test_they_hold_every_kind_of_evidence(commands):
    geometry = "face.precise duplicates exact_basis dependent.push"
    geometry += " screening.archive screening.auxiliary screening.refinements"
    evidence = "spectral.eta gauss_seidel norms.eta witness order_weights one_sweep"
    evidence += " sublevel levels.shares levels.even_share tail_witness"
    claims = "budget.start sublevel tail_decrease gauss_seidel_attained"
    claims += " bounds.levels bounds.one_sweep bounds.wang_lin bounds.error_bound bounds.scalar_growth"
    assert fields([payload(name) for name in commands["certify"]]) >= {
        *(f"evidence.geometry.{name}" for name in geometry.split()),
        *(f"evidence.{name}" for name in evidence.split()),
        *(f"claims.{name}" for name in claims.split()),
        *(f"problem.data.{name}" for name in ("embedded", "dataset", "file", "reading")),
    }


@pytest.mark.parametrize("release", ["228b9c3"])
def test_they_hold_what_the_second_format_added(commands):
    geometry = "ray cap dependent.weights dependent.ray.basis dependent.cap"
    assert fields([payload(name) for name in (*commands["certify"], "arrays")]) >= {
        *(f"evidence.geometry.{name}" for name in geometry.split()),
        *(f"problem.data.reading.{name}" for name in ("one_hot", "drop_incomplete", "symmetrize")),
        *("claims.count.start", "claims.budget.sweeps_99"),
        *("evidence.spectral.growth_share", "producer.rows_left_out"),
    }


@pytest.mark.parametrize("release", ["228b9c3"])
@pytest.mark.parametrize(
    ("name", "field"),
    [("packed", "evidence.geometry.reference.common"), ("sparse", "problem.data.embedded.features.lengths")],
)
def test_a_large_one_is_accepted(name, field):
    for file in (f"{name}.svm", f"{name}.certificate.json"):
        Path(file).write_bytes(lzma.decompress(Path(f"../large/{file}.xz").read_bytes()))
    assert field in fields(payload(name))
    assert verified.load(f"{name}.certificate.json").audit(trust="../allowed_signers")


def test_one_without_data_takes_them_from_the_auditor():
    certificate = verified.load("../without-data.json")
    assert certificate.audit().mathematics == "unchecked"
    assert certificate.audit(verified.svm([[0.1, 2], [1.5, -1], [-0.5, 1]], [1, -1, -1]))
    assert (
        certificate.audit(verified.svm([["0.1", 2], [1.5, -1], [-0.5, 1]], [1, -1, -1])).mathematics
        == "invalid"
    )
