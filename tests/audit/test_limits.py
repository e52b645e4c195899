"""Past each limit of docs/format.md the refusal comes within a cap on memory and processor time."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.audit.mutations import at, parse_path, replaced
from tests.audit.specimens import specimen
from tests.audit.truth import digest_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
SCREENING = "evidence.geometry.screening"


@pytest.fixture
def capped(tmp_path):
    def run(content):
        path = tmp_path / "certificate.json"
        if content is not None:
            path.write_text(content if isinstance(content, str) else json.dumps({"payload": content}))
        done = subprocess.run(
            [sys.executable, "-m", "tests.audit.capped_audit", path],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        path.unlink()
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
        return json.loads(done.stdout)

    return run


@pytest.mark.parametrize(
    ("item", "count", "reason"),
    [("0", 12_000_001, "12,000,000"), ("[0]", 1_000_001, "1,000,000"), ("9" * 10**6, 1, "integer")],
    ids=["values", "arrays", "integer"],
)
def test_too_much_json(item, count, reason, capped):
    outcome, detail = capped('{"payload": {"a": [' + f"{item}," * count + "0]}}")
    assert outcome == "malformed" and reason in detail


def test_nesting(capped):
    outcome, detail = capped('{"payload": {"a": ' + "[" * 400_000 + "]" * 400_000 + "}}")
    assert outcome == "malformed" and "32" in detail


def test_file_size(capped, tmp_path):
    with (tmp_path / "certificate.json").open("wb") as file:
        file.truncate(2**32)  # sparse, and more than the cap on memory
    outcome, detail = capped(None)
    assert outcome == "malformed" and "256 MiB" in detail


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("singular", "problem.data.rows", 1_000_001, "1000000"),
        ("singular", "claims.optimum.0", "-" + "9" * 2000, "2000"),
        ("singular", "evidence.spectral.mu", "9" * 101, "100"),
        ("singular", "claims.optimum.0", "-1e401", "400"),
        ("singular", "problem.data.embedded.upper.0", "1e" + "9" * 1990, "400"),
        ("singular", "evidence.geometry.face.bits", 2**40, "bits"),
        ("polynomial", "problem.kernel.degree", 21, "20"),
    ],
    ids=["rows", "number", "multiplier", "exponent", "long exponent", "precision", "degree"],
)
def test_a_value_past_its_limit(name, path, value, reason, capped):
    outcome, detail = capped(replaced(specimen(name), path, value))
    assert outcome == "invalid" and reason in detail


@pytest.mark.parametrize(
    ("name", "path", "limit"),
    [
        ("singular", "evidence.levels", 500),
        ("singular", "evidence.levels.-1.shares", 1000),
        ("screened", f"{SCREENING}.archive", 64),
        ("screened", f"{SCREENING}.auxiliary", 64),
        ("screened", f"{SCREENING}.refinements", 256),
    ],
)
def test_a_list_past_its_limit(name, path, limit, capped):
    payload = specimen(name)
    outcome, detail = capped(replaced(payload, path, at(payload, parse_path(path))[:1] * (limit + 1)))
    assert outcome == "invalid" and f"{limit} items" in detail


def test_numbers_at_their_limits_are_read(audit):
    payload = specimen("weighted")
    payload["claims"] |= {"optimum": ["-" + "9" * 1999, "1e400"], "decrease_at_least": "1e-400"}
    payload["evidence"]["spectral"]["mu"] = payload["evidence"]["spectral"]["mu"].ljust(100, "0")
    assert audit(payload).accepted


def tall_problem(rows, kernel, **geometry):
    """Some 20 bytes a row state a matrix of rows² entries."""
    payload = specimen("corner")
    embedded = {"labels": [1] * rows, "features": [[str(1 + i % 9)] for i in range(rows)]}
    payload["problem"] |= {"kernel": kernel, "data": {"rows": rows, "embedded": embedded}}
    payload["problem"]["data"]["sha256"] = digest_of(payload["problem"])
    return payload | {"evidence": {"geometry": {"reference": ["0"] * rows, **geometry}}}


def test_a_small_file_that_states_a_huge_kernel_matrix(capped):
    outcome, detail = capped(tall_problem(100_000, {"name": "rbf", "gamma": "1"}))
    assert outcome == "unchecked" and "GiB" in detail


def test_a_small_file_that_asks_for_a_huge_exact_solve(capped):
    outcome, _ = capped(tall_problem(40_000, {"name": "linear"}, exact_basis=list(range(40_000))))
    assert outcome != "proved"


def test_a_small_file_that_asks_for_a_huge_group_basis(capped):
    everything = list(range(40_000))
    payload = tall_problem(40_000, {"name": "linear"}, exact_basis=[])
    # With equal examples and Σα = 1 the reference is optimal, and every member is inside the box.
    payload["problem"]["data"]["embedded"]["features"] = [["1"]] * 40_000
    payload["problem"]["data"]["sha256"] = digest_of(payload["problem"])
    group = {"members": everything, "basis": everything}
    payload["evidence"]["geometry"] |= {"reference": ["1/40000"] * 40_000, "dependent": [group]}
    assert capped(payload)[0] != "proved"


def test_a_small_file_with_very_many_groups(capped):
    payload = tall_problem(40_000, {"name": "linear"}, duplicates=[[i] for i in range(40_000)])
    payload["evidence"]["spectral"] = {"theta": "1/2", "mu": "1", "eta": ["1"] * 40_000}
    assert capped(payload)[0] != "proved"


@pytest.mark.parametrize("index", [10**9, 10**7, 10**5])
def test_a_small_data_file_that_states_a_huge_table(index, capped, tmp_path):
    (tmp_path / "wide").write_text("".join(f"{(-1) ** i} {index - i}:1\n" for i in range(50_000)))
    data = {"sha256": "0" * 64, "rows": 3, "file": "wide"}
    assert capped(replaced(specimen("corner"), "problem.data", data))[0] in ("unchecked", "invalid")


def test_a_data_file_that_unpacks_past_the_memory(capped, tmp_path):
    (tmp_path / "table.csv").write_bytes(gzip.compress(bytes(2**24)) * 256)
    assert capped(specimen("table_file"))[0] == "unchecked"
