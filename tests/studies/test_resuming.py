import json

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from verified import audit
from verified.cli.study import asked_cells, parse_arguments
from verified.studies import running
from verified.studies.folder import open_folder


@pytest.fixture
def grid(study, solved, data):
    return lambda *flags: study("grid", "--data", data, "--kernel", "linear", "-C", 1, *flags)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_redoes_nothing_and_changes_nothing(grid, solved, out):
    grid()
    before = contents(out)
    (out / "certificates" / ".verified-0123456789abcdef.tmp").write_text("half a file")
    assert "1 reused" in grid().out and len(solved) == 1 and contents(out) == before


@pytest.mark.parametrize(
    "change",
    ["--levels", "--no-compare", "--scale", "--bias 1", "--loss squared-hinge", "--order any", "key", "data"],
)
def test_a_stale_cell_is_set_aside_and_can_come_back(grid, solved, data, out, tmp_path, change):
    (first,), original, flags = grid().rows, data.read_text(), change.split()
    if change == "key":
        form = serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
        (tmp_path / "key").write_bytes(Ed25519PrivateKey.generate().private_bytes(*form))
        flags = ["--key", tmp_path / "key"]
    elif change == "data":
        data.write_text(original + "1 1:0.5\n")
        flags = []
    (second,) = grid(*flags).rows
    assert len(solved) == 2 and len(list((out / "certificates").iterdir())) == 2
    assert (out / second["certificate"]).exists() and not (out / first["certificate"]).exists()
    data.write_text(original)
    assert grid().rows == [first] and len(solved) == 2
    assert audit.main([str(out / "certificates")]) == 0


@pytest.mark.parametrize("damage", ["cut", "edited", "deleted", "swapped", "record", "copy"])
def test_a_damaged_file_is_made_again(grid, solved, out, damage):
    first, second = (out / row["certificate"] for row in grid(2).rows)
    whole = contents(out / "certificates")
    if damage == "cut":
        second.write_bytes(second.read_bytes()[:200])
    elif damage == "edited":
        document = json.loads(second.read_text())
        document["payload"]["claims"]["decrease_at_least"] = "0.999"
        second.write_text(json.dumps(document))
    elif damage == "deleted":
        second.unlink()
    elif damage == "swapped":
        second.write_bytes(first.read_bytes())
    elif damage == "record":
        (out / "records" / second.name).write_text("[")
    else:
        next((out / "certificates").glob("*.data")).write_text("1 1:1")
    assert grid(2).status == 0 and contents(out / "certificates") == whole
    assert [cell.problem.C for cell in solved[2:]] == ([] if damage == "copy" else [2])


@pytest.mark.parametrize(
    "name", ["results.csv", "report.html", "figures/wang-lin.png", "study.json", "records"]
)
def test_a_file_of_the_users_is_never_replaced(grid, solved, out, name):
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    done = grid()
    assert done.status == 2 and name in done.err and not solved
    assert list(contents(out).values()) == [b"mine"]


def test_other_files_are_left_where_they_are(grid, out):
    grid()
    others = [out / name for name in ("notes.txt", "certificates/own.json", "records/own.json")]
    for path in others:
        path.write_text("mine")
    assert grid("--bias", 1).status == 0 and all(path.read_text() == "mine" for path in others)


def test_a_link_is_not_written_through(grid, out, tmp_path):
    certificate, target = out / grid().rows[0]["certificate"], tmp_path / "precious"
    target.write_text("mine")
    for path, status in ((certificate, 1), (out / "results.csv", 2)):
        path.unlink()
        path.symlink_to(target)
        assert grid().status == status and target.read_text() == "mine"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "verified-study/2"}, "later release"),
        ({"kind": "orders"}, "kind 'orders'"),
        ({"files": ["../tiny.svm"]}, "damaged"),
    ],
)
def test_a_manifest_that_does_not_fit_is_refused(grid, out, data, change, words):
    out.mkdir()
    (out / "study.json").write_text(
        json.dumps({"format": "verified-study/1", "kind": "grid", "files": []} | change)
    )
    done = grid()
    assert done.status == 2 and words in done.err and data.exists()


def test_two_studies_cannot_share_a_folder(grid, out):
    with open_folder(out, "grid", []):
        assert "another study is running" in grid().err
    assert grid().status == 0


def test_the_first_formats_names_never_change():
    """Folders that users already have resume only while these hold."""
    names = [
        asked_cells(parse_arguments(f"{flags} --out unused --dataset sonar -C 1/3".split()))[0].file_name(
            "key"
        )
        for flags in ("grid --kernel rbf --gamma-ratio 3 --levels", "orders --count 1")
    ]
    assert names == ["sonar-rbf-r3-C1_3-12f9774edc5d.json", "sonar-linear-C1_3-seed42-9cc89b204033.json"]


def test_an_interrupted_study_says_how_to_resume(grid, monkeypatch):
    in_process = running.in_workers

    def interrupted_after_one_cell(*arguments):
        yield next(in_process(*arguments))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(running, "in_workers", interrupted_after_one_cell)
        stopped = grid(2)
    assert stopped.status == 130
    assert stopped.err.endswith("run the same command again to resume\n")
    assert "2 proved, 0 inconclusive, 0 failed (1 reused" in grid(2).out
