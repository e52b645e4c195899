"""The study command of docs/studies.md, on folders that the release wrote."""

import csv
import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("studies")

KEY = "--key ../throwaway_key"
ONE_CELL = "verified.study grid --data six.svm --kernel linear -C 1 --out fresh"


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """Drawing is slow, so matplotlib is hidden until a test calls this."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        yield patch.undo


def results(folder):
    with Path(folder, "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def assert_audited(run, folder, count):
    done = run(f"verified.audit {folder}/certificates --trust ../allowed_signers --json")
    assert (done.status, len(done.json["certificates"])) == (0, count)


def test_a_folder_is_resumed_reported_on_and_audited(run, cut_to, frozen_study):
    folder, released = Path("../studies", frozen_study["name"]), frozen_study["printed"]
    certificates, rows = contents(folder / "certificates"), results(folder)
    (folder / "report.html").write_text("stale")
    (folder / "tables.md").unlink()

    done = run(f"verified.study {frozen_study['flags']} --out {folder} {KEY} --json")
    assert done.status == frozen_study["status"], done.err
    printed = done.json
    assert printed["reused"] == len(rows) and contents(folder / "certificates") == certificates
    assert all(printed[name] == released[name] for name in ("kind", "proved", "inconclusive", "failed"))
    assert set(printed["files"]) >= set(released["files"]) and printed["skipped"]
    assert all((folder / name).is_file() for name in printed["files"])
    for old, new in zip([*rows, *released["cells"]], [*results(folder), *printed["cells"]], strict=True):
        assert bool(new["note"]) == bool(old["note"])
        assert cut_to(old, new) == old | {"note": new["note"]}
    for old, new in zip(released.get("settings", []), printed.get("settings", []), strict=True):
        assert cut_to(old, new) == old | {"setting": new["setting"]}
    assert all(
        rows[0]["dataset"] in (folder / name).read_text("utf-8") for name in ("report.html", "tables.md")
    )
    assert json.loads((folder / "study.json").read_bytes())["kind"] == released["kind"]
    assert_audited(run, folder, len(rows))


def test_a_grid_is_extended_and_a_cell_comes_back_from_earlier(run, figures):
    figures()
    folder = Path("../studies/grid")
    before, earlier = contents(folder / "certificates"), contents(folder / "earlier")
    done = run(
        f"verified study grid --data six.svm --kernel linear -C 1/2 1 2 --jobs 1 --out {folder} {KEY} --json"
    )
    assert (done.status, done.json["proved"], done.json["reused"]) == (0, 3, 2)
    assert [Fraction(row["C"]) for row in results(folder)] == [Fraction(1, 2), 1, 2]
    assert earlier.items() <= contents(folder / "certificates").items()
    set_aside = {name: content for name, content in before.items() if "-rbf-" in name or "-C10-" in name}
    assert len(set_aside) == 3 and contents(folder / "earlier") == set_aside
    drawn = {f"{stem}.{suffix}" for stem in ("brackets-six.svm", "wang-lin") for suffix in ("png", "pdf")}
    assert set(contents(folder / "figures")) >= drawn
    assert_audited(run, folder, 3)


def test_orders_are_extended_and_the_best_one_serves_certify(run, commands, figures):
    figures()
    folder = Path("../studies/orders")
    flags = commands["study"]["orders"]["flags"].replace("--count 3", "--count 6")
    done = run(f"verified.study {flags} --jobs 1 --out {folder} {KEY} --json")
    assert (done.status, done.json["proved"], done.json["reused"]) == (0, 6, 3)
    assert [row["seed"] for row in results(folder)] == ["5", "6", "7", "8", "9", "10"]
    assert all(0 < int(row["measured_sweeps"]) <= 500 for row in results(folder))
    assert set(contents(folder / "figures")) >= {"orders.png", "orders.pdf"}
    assert_audited(run, folder, 6)

    (setting,) = done.json["settings"]
    for pair in ("bound_and_witness", "bound_and_measured", "witness_and_measured"):
        low, high = setting[pair]["interval"]
        assert low <= setting[pair]["correlation"] <= high and setting[pair]["orders"] == 6
    best = run(f"verified.certify --data six.svm --order {folder / setting['best_order']} --json").json
    assert best["problem"]["order"] == np.random.default_rng(setting["best_seed"]).permutation(6).tolist()


def test_a_damaged_cell_is_proved_again_with_the_same_options(run, commands, cut_to):
    folder = Path("../studies/levels")
    (old,) = results(folder)
    path = folder / old["certificate"]
    problem = json.loads(path.read_bytes())["payload"]["problem"]
    path.write_text("{")
    done = run(f"verified.study {commands['study']['levels']['flags']} --out {folder} {KEY} --json")
    assert (done.status, done.json["reused"]) == (0, 0)
    assert cut_to(problem, json.loads(path.read_bytes())["payload"]["problem"]) == problem
    (new,) = results(folder)
    assert [column for column, value in old.items() if value and not new[column]] == []
    assert Fraction(new["budget_tolerance"]) == Fraction(1, 1000) and not new["wang_lin"]
    assert_audited(run, folder, 1)


@pytest.mark.parametrize("release", ["228b9c3"])
def test_the_same_flags_make_the_same_shuffled_cells_afresh(run, commands, cut_to):
    done = run(f"verified study {commands['study']['shuffled']['flags']} --jobs 1 --out fresh {KEY} --json")
    assert done.status == 0, done.err
    folder = Path("../studies/shuffled")
    for old, new in zip(results(folder), results("fresh"), strict=True):
        assert [column for column, value in old.items() if value and not new[column]] == []
        for column in ("certificate", "order", "guarantee", "gamma", "budget_tolerance"):
            assert new[column] == old[column]
        released = json.loads((folder / old["certificate"]).read_bytes())["payload"]["problem"]
        fresh = json.loads(Path("fresh", new["certificate"]).read_bytes())["payload"]["problem"]
        assert cut_to(released, fresh) == released


def test_a_worker_that_dies_is_status_1(run, monkeypatch):
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    assert run(ONE_CELL).status == 1
    (row,) = results("fresh")
    assert row["status"] == "failed" and row["note"]


@pytest.mark.parametrize(
    "words",
    [
        "",
        "grid",
        "grid --out fresh --data absent.csv",
        "grid --out fresh --data six.svm -C 0",
        "orders --data six.svm --out ../studies/grid",
    ],
)
def test_bad_usage_is_status_2(run, words):
    done = run(f"verified.study {words}")
    assert done.status == 2 and done.err and not done.out


def test_a_cluster_proves_the_cells(run):
    distributed = pytest.importorskip("distributed")
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, scheduler_kwargs={"dashboard": False}, **loopback
    ) as cluster:
        assert run(f"{ONE_CELL} {KEY} --scheduler {cluster.scheduler_address}").status == 0
    assert_audited(run, "fresh", 1)
