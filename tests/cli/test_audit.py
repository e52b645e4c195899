import json
import shutil
from pathlib import Path

import pytest

import verified
from verified.certificate.document import read_certificate, seal, write_certificate
from verified.certificate.keys import load_signer
from verified.cli import audit_files


def claiming(**claims):
    return lambda payload: payload["claims"].update(claims)


def test_an_accepted_certificate_shows_its_problem_claims_and_three_answers(run, certificate):
    result = run("audit good.json")
    least = json.loads(certificate.read_text())["payload"]["claims"]["decrease_at_least"]
    assert (result.status, result.err) == (0, "")
    for words in (
        "box quadratic",
        f"Proved Rate {least} ≤",
        "ACCEPTED",
        "Signature valid",
        "no --trust file",
    ):
        assert words in result.text


def test_a_brief_audit_shows_the_verdict_alone(run, certificate):
    result = run("audit good.json --brief")
    assert result.status == 0 and result.text.startswith("ACCEPTED: good.json Mathematics")
    assert "Rate" not in result.text and "no --trust file" in result.text
    shutil.copy(certificate, "copy.json")
    assert run("audit . --brief").text.startswith("All 2 certificates are accepted. No --trust")
    Path("cut.json").write_text("{")
    result = run("audit . --brief")
    assert result.status == 1 and "REJECTED: cut.json" in result.text and "good.json" not in result.text
    assert run("audit good.json --brief --json").status == 2


def test_an_edit_breaks_the_signature_though_the_claim_is_true(run, certificate):
    document = json.loads(certificate.read_text())
    document["payload"]["claims"]["decrease_at_most"] = "0.9"
    certificate.write_text(json.dumps(document))
    result = run("audit good.json --json")
    (verdict,) = result.json["certificates"]
    assert (result.status, verdict["mathematics"], verdict["signature"]["status"]) == (1, "proved", "invalid")


def test_an_unsigned_certificate_is_rejected(run, certificate):
    certificate.write_text(json.dumps({"payload": json.loads(certificate.read_text())["payload"]}))
    result = run("audit good.json")
    assert result.status == 1 and "MISSING" in result.text


def test_false_is_worded_apart_from_undecided(run, resigned):
    false = run("audit", resigned(claiming(decrease_at_least="0.5")))
    undecided = run("audit", resigned(claiming(decrease_at_least="0.00499")))  # the truth is 0.00505
    assert false.status == undecided.status == 1
    assert "FALSE" in false.text and "could not decide" not in false.text
    assert "could not decide" in undecided.text and "false" not in undecided.text.lower()
    assert "NOT PROVED" in false.text and "NOT PROVED" in undecided.text


@pytest.mark.parametrize("weak", ["0", "-3", "1e-400", "1/" + "7" * 1900])
def test_a_weaker_claim_passes_and_can_be_shown(run, resigned, weak):
    result = run("audit", resigned(claiming(decrease_at_least=weak)))
    assert result.status == 0
    assert ("to halve the gap" in result.text) == weak.startswith("1")
    assert max(map(len, result.out.splitlines())) <= 110


def test_trust(run, certificate):
    Path("ours").write_text(f"ada@example.org {load_signer(None).public_key}")
    Path("nobody").write_text("")
    trusted, untrusted = run("audit good.json --trust ours"), run("audit good.json --trust nobody")
    assert trusted.status == 0 and "trusted as ada@example.org" in trusted.text
    assert untrusted.status == 1 and "NOT TRUSTED" in untrusted.text and "claims are proved" in untrusted.text


def test_absent_data_are_unchecked_and_other_data_are_rejected(run):
    run("certify --data points.csv --out c.json")
    Path("points.csv").rename("moved.csv")
    Path("other.csv").write_text("1,a\n2,b\n")
    Path("nobody").write_text("")
    absent = run("audit c.json")
    assert absent.status == 2 and "UNCHECKED" in absent.text and "--data" in absent.text
    assert run("audit c.json --data moved.csv").status == 0
    assert run("audit c.json --data other.csv").status == 1
    assert run("audit c.json --trust nobody").status == 1


@pytest.mark.parametrize(
    "words",
    [[], [""], ["absent.json"], ["empty"], ["good.json", "--trust", "absent"], ["good.json", "--fast"]],
)
def test_what_cannot_be_had_is_one_line_and_status_2(run, certificate, words):
    Path("empty").mkdir()
    result = run("audit", *words)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("text", ["", "{", "[]", '{"payload": {}}', '{"payload": {"format": []}}'])
def test_a_malformed_file_is_rejected(run, text):
    Path("bad.json").write_text(text)
    result = run("audit bad.json")
    assert result.status == 1 and "REJECTED" in result.out


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).encode(),
    ],
    ids=["CRLF", "byte-order mark", "re-indented"],
)
def test_a_resaved_certificate_is_accepted(run, certificate, resave):
    certificate.write_bytes(resave(certificate.read_text()))
    assert run("audit good.json").status == 0


def test_a_folder_is_searched_and_one_bad_file_stops_nothing(run, certificate):
    Path("deep/er").mkdir(parents=True)
    Path(".hidden").mkdir()
    shutil.copy(certificate, "deep/er/copy.json")
    shutil.copy(certificate, ".hidden/copy.json")
    assert run("audit .").status == 0
    assert run("audit . absent.json").status == 2
    Path("cut.json").write_text(certificate.read_text()[:8])
    Path("emptied.certificate.json").write_text("{}")
    report = run("audit . --json").json
    assert {each["file"]: each["verdict"] for each in report["certificates"]} == {
        "cut.json": "rejected",
        "deep/er/copy.json": "accepted",
        "emptied.certificate.json": "rejected",
        "good.json": "accepted",
    }
    assert report["skipped"] == ["quadratic.json"] and not report["accepted"]
    table = run("audit . absent.json")
    assert table.status == 1
    assert table.text.startswith("Of 5 certificates, 2 are accepted, 2 are rejected and 1 is unchecked.")
    assert "No --trust" in table.text


def test_a_fault_in_the_checker_is_no_acceptance_and_stops_nothing(run, certificate, monkeypatch):
    monkeypatch.setattr("verified.cli.audit_files.audit_document", lambda *arguments: 1 / 0)
    shutil.copy(certificate, "copy.json")
    result = run("audit good.json copy.json")
    assert result.status == 2 and result.text.count("ZeroDivisionError") == 2


@pytest.mark.parametrize("flags", ["", "good.json", "--json"])
def test_a_certificates_text_reaches_the_terminal_as_text(run, resigned, flags):
    odd = "\x1b[2J\nACCEPTED\u202e"

    def name_a_file(payload):
        del payload["problem"]["data"]["embedded"]
        payload["problem"]["data"]["file"] = odd

    for change in (name_a_file, claiming(**{odd: "1"}), lambda payload: payload.update(format=odd)):
        result = run(f"audit {flags}", resigned(change, f"{odd}.json"))
        assert result.status != 0
        assert all(line.isprintable() and not line.startswith("ACCEPTED") for line in result.out.split("\n"))


def test_exact_results_are_audited(run):
    assert run("exact --delta 1/8 --out exact.json").status == 0
    result = run("audit exact.json")
    assert result.status == 0 and "two-coordinate" in result.text and "run." in result.text
    assert "at delta = 1/8" in result.text


def test_the_audit_runs_without_the_front_end(python, certificate):
    script = (
        "import sys; sys.modules['verified.propose'] = None\n"
        "import verified, verified.audit\n"
        "assert verified.load('good.json').audit()\n"
        "sys.exit(verified.audit.main(['good.json']))"
    )
    result = python("-c", script)
    assert (result.status, result.err) == (0, "") and "ACCEPTED" in result.out


def test_made_with_two_threads_and_audited_with_one_and_with_arb(python, run):
    def threads(count):
        return dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), str(count))

    # The product would choose one thread for so small a problem.
    script = (
        "import contextlib, sys, verified.certify, verified.api.proof\n"
        "verified.api.proof.tuned_threads = contextlib.nullcontext\n"
        "sys.exit(verified.certify.main('--dataset sonar --out c.json'.split()))"
    )
    assert python("-c", script, **threads(2)).status == 0
    assert python("-m", "verified.audit", "c.json", **threads(1)).status == 0
    assert run("audit c.json --arithmetic arb").status == 0


def test_supplied_data_do_not_take_the_name_that_the_certificate_gives_them(run):
    run("certify --data points.csv --out c.json")
    payload = read_certificate(Path("c.json"))["payload"]
    del payload["problem"]["data"]["file"]
    payload["problem"]["data"]["dataset"] = "sonar"
    write_certificate(Path("c.json"), seal(payload, load_signer(None)))
    loaded = verified.load("c.json")
    assert loaded.audit("points.csv").mathematics == "invalid"
    for result in (run("audit c.json"), run("audit c.json --data points.csv")):
        assert result.status == 1 and "not that of the data set sonar" in result.text


def test_ignored_columns_and_chosen_classes_are_recorded_and_shown(run):
    Path("notes.csv").write_text("id,u,kind,remarks\n1,1,a,\n2,-2,b,odd\n3,5,c,\n")
    Path("plain.csv").write_text("u,label\n1,a\n-2,b\n")
    made = run("certify --data notes.csv --ignore-columns id 4 --classes a --classes b --out c.json --json")
    assert made.json["problem"]["data"]["reading"] == {"classes": ["a", "b"], "ignore_columns": ["id", "4"]}
    result = run("audit c.json")
    assert result.status == 0 and "read with --classes a b --ignore-columns id 4" in result.text
    assert run("audit c.json --data plain.csv").status == 0


def test_weak_claims_are_not_shown_as_more(run, resigned):
    name = resigned(claiming(decrease_at_least="0", at_upper=[]))
    assert "at least 0 at the lower bound and 0 at the upper" in run("audit", name).text
    assert run("audit good.json", name).text.count("no rate") == 1
    assert verified.load(name).inconclusive == "no rate is claimed"


def test_an_escaped_key_does_not_hide_a_certificate_in_a_folder(run, certificate):
    unsigned = json.dumps({"payload": json.loads(certificate.read_text())["payload"]})
    Path("hidden.json").write_text(unsigned.replace("payload", "pay\\u006Coad"))
    assert run("audit .").status == 1


@pytest.mark.parametrize("workers_die", [False, True])
def test_workers_give_the_same_verdicts_in_the_same_order(run, resigned, monkeypatch, workers_die):
    run("certify --data points.csv --kernel rbf --out rbf.json")
    resigned(claiming(decrease_at_least="0.999"), "forged.json")
    Path("cut.json").write_text('{"payload"')
    alone = run("audit rbf.json . absent.json --jobs 1 --json")
    assert {each["verdict"] for each in alone.json["certificates"]} == {"accepted", "rejected", "unchecked"}

    here, audit = [], audit_files.audit_document
    monkeypatch.setattr(audit_files, "audit_document", lambda *given: here.append(1) or audit(*given))
    monkeypatch.setattr(audit_files, "_ROWS_WORTH_A_WORKER", 1)
    if workers_die:
        monkeypatch.setattr("verified.workers.WORKER_ARGUMENTS", ("-c", "pass"))
    spread = run("audit rbf.json . absent.json --jobs 2 --json")
    assert (spread.status, spread.out) == (alone.status, alone.out) and bool(here) == workers_die
