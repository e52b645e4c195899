"""A whole model's data are embedded or found by their digest, and no other data will do."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.svm import SVC

import verified
from verified.__main__ import main
from verified.arithmetic.rationals import Rationals
from verified.certificate.document import read_certificate, seal, write_certificate
from verified.certificate.packing import pack_table
from verified.certificate.stated_tables import encode_tables, stated_tables
from verified.check.evidence import EvidenceError

X = np.array([[0, 1], [0.5, 2], [3, 0], [4, 0.25], [1, 5], [2, 6.1]])
Y = np.array(["b", "b", "a", "a", "c", "c"])
MODEL_FILE = "solver_type L2R_L2LOSS_SVC_DUAL\nnr_class 3\nlabel 5 2 9\nnr_feature 2\nbias -1\nw\n"
MODEL_FILE += "-0.4 0.4 -0.3\n0.1 -0.5 0.2\n"
DATA_FILE = "5 2:1\n5 1:0.5 2:2\n2 1:3\n2 1:4 2:0.25\n9 1:1 2:5\n9 1:2 2:6.1\n"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def without_data():
    result = verified.certify_model(SVC().fit(X, Y), X, Y, X[:2] + 1, embed_data=False)
    result.certificate.save("model.json")
    assert result.certificate.audit()
    return verified.load("model.json")


def test_the_data_are_found_by_their_digest_in_any_form(without_data):
    assert without_data.audit().mathematics == "unchecked"
    for data in ((X, Y), (X.tolist(), Y.tolist()), (csr_array(X), Y)):
        assert without_data.audit(data=data)


@pytest.mark.parametrize(
    "data",
    [
        (np.nextafter(X, 9), Y),
        (X[::-1], Y[::-1]),
        (X, Y[::-1]),
        (X, np.where(Y == "c", "d", Y)),
        (np.c_[X, np.zeros(6)], Y),
        (X,),
        (X, Y, X + 2),
    ],
)
def test_other_data_are_refused(without_data, data):
    verdict = without_data.audit(data=data)
    assert verdict.mathematics == "invalid" and "digest" in verdict.detail


def test_data_that_are_given_must_match_even_where_they_are_embedded():
    certificate = verified.certify_model(SVC().fit(X, Y), X, Y, embed_data=True).certificate
    assert certificate.audit(data=(X, Y))
    assert certificate.audit(data=(X + 1, Y)).mathematics == "invalid"


def test_an_embedded_table_must_have_its_digest():
    (entry,) = encode_tables([Rationals(X)], ())
    assert np.array_equal(stated_tables({"tables": [entry]}, None, None)[0].nearest, X)
    with pytest.raises(EvidenceError, match="its digest"):
        stated_tables({"tables": [entry | {"embedded": pack_table(Rationals(X + 1))}]}, None, None)


def test_a_table_that_is_given_must_have_its_stated_shape(without_data, signer):
    payload = read_certificate(Path("model.json"))["payload"]
    payload["problem"]["tables"][0]["shape"][1] += 1
    write_certificate(Path("forged.json"), seal(payload, signer))
    assert "stated shape" in verified.load("forged.json").audit(data=(X, Y)).detail


def test_the_smallest_tables_are_embedded_while_there_is_room(monkeypatch):
    monkeypatch.setattr("verified.certificate.stated_tables._MOST_PACKED", 13)
    tables = [Rationals(X), Rationals(X[:2]), Rationals(X[:1]), Rationals(X[:3])]
    assert ["embedded" in each for each in encode_tables(tables, tables[2:3])] == [False, True, False, True]


@pytest.mark.parametrize("embedded", [False, True])
def test_the_command_writes_one_file_whose_audit_reads_the_data_beside_it(capsys, embedded):
    Path("model").write_text(MODEL_FILE)
    Path("train").write_text(DATA_FILE)
    flags = ["--embed-data"] if embedded else []
    assert main(["certify", "--data", "train", "--model", "model", "--one-file", *flags]) == 0
    payload = json.loads(Path("model.certificate.json").read_text())["payload"]
    assert payload["format"] == "verified-certificate/3" and len(payload["problem"]["fits"]) == 3
    assert main(["audit", "model.certificate.json"]) == 0

    Path("train").rename("moved")
    assert (verified.load("model.certificate.json").audit().mathematics == "unchecked") != embedded
    assert main(["audit", "model.certificate.json", "--data", "moved"]) == 0
    for old, new in (("6.1", "6.1000000000000000001"), ("5 2:1", "2 2:1")):
        Path("changed").write_text(DATA_FILE.replace(old, new))
        capsys.readouterr()
        assert main(["audit", "model.certificate.json", "--data", "changed"]) == 1
        assert "digest" in capsys.readouterr().out
