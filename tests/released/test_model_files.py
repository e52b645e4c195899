"""`certify --model` on frozen files of LIBLINEAR and LIBSVM, and the audit of what it writes."""

import json
import re
import shutil
from pathlib import Path

import pytest

import verified
from tests.released.enclosures import assert_agree, assert_as_decided, assert_same_certificate, payload

BINARY = "verified certify --model libsvm-rbf.model --data two.svm -C 4"
SEVERAL = "verified certify --model libsvm-three.model --data three.svm -C 2"


@pytest.fixture
def release():
    return "228b9c3"


def audit_line(text):
    return re.search(r"verified[. ]audit .*", text)[0]


def test_the_same_flags_give_the_same_answers_in_the_same_files(run, cut_to, frozen_model):
    old = frozen_model["printed"]
    released = [payload(file) for file in old["certificates"]]
    for file in old["certificates"]:
        Path(file).unlink()
    if len(released) > 1:
        Path(old["certificate"]).rmdir()

    done = run(f"verified certify {frozen_model['flags']} --json")
    assert done.status == frozen_model["status"], done.err
    new = done.json
    for name in ("status", "certificate", "kept", "plot"):
        assert new[name] == old[name]
    assert type(new["reason"]) is type(old["reason"])
    assert new["signer"].keys() >= {"fingerprint", "public_key", "key_file", "created"}
    for name in ("notes", "warnings"):
        assert isinstance(new[name], list)
        assert all(isinstance(text, str) for text in new[name])
    assert all(isinstance(end, str) for name in ("excess", "accuracy", "exact_accuracy") for end in new[name])
    assert_agree(new["excess"], old["excess"])
    assert_as_decided(new, old)

    assert [each["file"] for each in new["certificates"]] == old["certificates"]
    for each, before in zip(new["certificates"], released, strict=True):
        fresh = payload(each["file"])
        assert_same_certificate(fresh, before)
        assert cut_to(fresh["claims"], each["claims"]) == fresh["claims"]
        # What is printed leaves out the tables.
        stated = {name: value for name, value in fresh["problem"].items() if name not in ("model", "test")}
        stated["data"].pop("embedded", None)
        assert cut_to(stated, each["problem"]) == stated
    assert run(audit_line(new["audit_command"])).status == 0


@pytest.mark.parametrize("arithmetic", ["auto", "arb"])
def test_the_released_certificates_are_accepted_with_all_their_claims(run, cut_to, frozen_model, arithmetic):
    old = frozen_model["printed"]
    data = "--data three.svm" if len(old["certificates"]) > 1 else ""  # they do not lie in the folder
    flags = f"{data} --trust ../allowed_signers --arithmetic {arithmetic} --jobs 1 --json"
    done = run(f"verified audit {old['certificate']} {flags}")
    assert done.status == 0, done.out
    assert done.json["accepted"] is True
    assert [each["file"] for each in done.json["certificates"]] == old["certificates"]
    for each in done.json["certificates"]:
        released = payload(each["file"])
        assert each["verdict"] == "accepted"
        assert each["problem"]["kind"] == "model"
        assert cut_to(released["claims"], each["claims"]) == released["claims"]
        assert {finding["status"] for finding in each["findings"]} == {"proved"}
        assert {finding["claim"] for finding in each["findings"]} >= {"excess", "exact_scores"}


def test_a_folder_from_python_is_audited_alone_by_several_processes(run):
    done = run("verified audit ../models/one-vs-rest --trust ../allowed_signers --jobs 2 --json")
    assert done.status == 0
    assert len(done.json["certificates"]) == 3


def test_a_folder_finds_data_that_are_put_in_it(run):
    folder = "libsvm-three.model.certificates"
    assert run(f"verified audit {folder} --jobs 1").status == 2
    shutil.copy("three.svm", folder)
    assert run(f"verified audit {folder} --jobs 1").status == 0
    certificate = verified.load(f"{folder}/2-3-vs-2.certificate.json")
    assert certificate.audit()
    assert certificate.rows == [0, 2, 3, 4, 6, 8, 10]


def test_a_false_claim_is_status_1(run):
    path = Path("libsvm-rbf.model.certificate.json")
    document = json.loads(path.read_bytes())
    document["payload"]["claims"]["excess"] = ["100", "101"]
    path.write_text(json.dumps(document))
    done = run(f"verified audit {path} --json")
    assert done.status == 1
    assert done.json["certificates"][0]["mathematics"] == "false"


@pytest.mark.parametrize(("line", "files"), [(BINARY, 0), (SEVERAL, 3)])
def test_out_is_a_file_or_a_folder_and_the_report_ends_with_its_audit(run, line, files):
    done = run(f"{line} --out ../mine --key ../throwaway_key")
    assert done.status == 0
    assert len(list(Path("..").glob("mine/*.certificate.json"))) == files
    assert run(audit_line(done.out.splitlines()[-1]) + " --trust ../allowed_signers --jobs 1").status == 0


def test_a_wrong_cost_gets_a_warning(run):
    assert run(f"{BINARY} --json").json["warnings"] == []
    assert run(f"{BINARY.removesuffix('-C 4')} --json").json["warnings"]


@pytest.mark.parametrize(
    "words",
    [
        "--model libsvm-rbf.model",
        "--model absent.model --data two.svm",
        "--model two.svm --data two.svm",
        "--model libsvm-rbf.model --data three.svm",
        "--model libsvm-rbf.model --data two.svm --test absent.svm",
        "--model libsvm-rbf.model --data two.svm --kernel linear",
        "--model libsvm-rbf.model --data two.svm --count",
        "--model libsvm-rbf.model --data two.svm --out libsvm-rbf.model",
        "--data two.svm --test two-test.svm",
    ],
)
def test_bad_input_is_status_2(run, words):
    done = run(f"verified certify {words}")
    assert done.status == 2
    assert done.err
    assert not done.out
