"""The library among threads, processes and other people's state."""

import doctest
import inspect
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from flint import ctx
from threadpoolctl import threadpool_info

import verified
from verified.arithmetic.float64 import FLOAT64
from verified.certificate.keys import load_signer


def public_objects():
    for name in set(verified.__all__) - {"InputError"}:
        yield (exported := getattr(verified, name))
        if inspect.isclass(exported):
            yield from (x for key, x in vars(exported).items() if inspect.isfunction(x) and key[0] != "_")


@pytest.mark.parametrize("public", sorted(public_objects(), key=lambda x: x.__qualname__))
def test_a_docstring_names_each_argument_and_its_example_works(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(public)
    for needed, word in (("matplotlib", ".plot("), ("sklearn", "sklearn")):
        if word in text:
            pytest.importorskip(needed)
    if inspect.isfunction(public):
        assert all(name in text for name in inspect.signature(public).parameters if name != "self")
    example = doctest.DocTestParser().get_doctest(text, {"verified": verified, "Path": Path}, "", None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_threads_take_turns_and_leave_the_process_as_it_was(examples):
    X, y = examples
    problem, before = verified.svm(X[:8], y[:8], kernel="rbf"), (ctx.prec, threadpool_info())
    certificate = problem.certify()
    inside, intruded = threading.Event(), threading.Event()

    def linger(step):
        if not inside.is_set():
            inside.set()
            assert not intruded.wait(0.3)

    def intrude():
        assert inside.wait(60)
        return problem.certify(arithmetic="arb", progress=lambda step: intruded.set()).audit()

    with ThreadPoolExecutor(4) as pool:
        first, second = pool.submit(problem.certify, progress=linger), pool.submit(intrude)
        audits = [pool.submit(certificate.audit, arithmetic="arb") for _ in range(4)]
        assert first.result().bracket == certificate.bracket and second.result()
        assert all(audit.result() for audit in audits)
    assert intruded.is_set() and (ctx.prec, threadpool_info()) == before


@pytest.mark.parametrize("kind", ["svm", "box", "loaded"])
def test_everything_pickles_without_the_private_key(examples, tmp_path, kind):
    if kind == "box":
        problem = verified.quadratic([[2, 1], [1, 2]], a=1, upper=1)
    else:
        problem = verified.svm(*examples, kernel="rbf", C="0.3")
    certificate = problem.certify(levels=kind == "box", arithmetic="arb" if kind == "box" else "auto")
    if kind == "loaded":
        certificate.save(tmp_path / "c.json")
        certificate = verified.load(tmp_path / "c.json")
    originals = problem, certificate, certificate.audit(), certificate.budget
    data = pickle.dumps(originals)
    assert load_signer(None).private_key.private_bytes_raw() not in data and b"Signer" not in data
    copies = pickle.loads(data)
    assert list(map(repr, copies)) == list(map(repr, originals))
    assert copies[1].audit() and (copies[1].solution == certificate.solution).all()
    assert copies[0].certify().optimum[0] <= certificate.optimum[1]


def test_joblib_sends_problems_out_and_certificates_back(examples):
    joblib = pytest.importorskip("joblib")
    problems = [verified.svm(*examples, C=cost) for cost in (1, 2)]
    with joblib.Parallel(2, backend="multiprocessing") as parallel:
        certificates = parallel(joblib.delayed(verified.Problem.certify)(each) for each in problems)
    assert all(each.audit().signer == load_signer(None).fingerprint for each in certificates)


def test_a_home_that_cannot_be_written_still_certifies(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()  # unlike a read-only folder, this stops root too
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "file" / "config"))
    certificate = verified.quadratic([[1]], a=1, upper=2).certify()
    certificate.save(tmp_path / "c.json")
    assert verified.load(tmp_path / "c.json").audit()
    assert "temporary key" in (error := capsys.readouterr().err) and "key=..." in error


@pytest.mark.parametrize("kind", ["box", "precomputed"])
def test_arb_alone_proves_that_the_matrix_is_semidefinite_even_after_float64_has(monkeypatch, kind):
    from verified.arithmetic.ladder import ladder_for, proving
    from verified.problem import matrix

    ladders, real = [], matrix.is_semidefinite

    def watched(*arguments):
        with proving() as ladder:
            ladders.append(ladder)
        return real(*arguments)

    monkeypatch.setattr(matrix, "is_semidefinite", watched)
    Q = [[2, 1], [1, 2]]
    problem = verified.quadratic(Q, a=1, upper=1) if kind == "box" else verified.svm(Q, [0, 1], kernel=kind)
    problem.certify()
    assert FLOAT64 in ladders.pop()
    assert problem.certify(arithmetic="arb").audit(arithmetic="arb")
    assert ladders == [ladder_for("arb")] * 2


def test_progress_goes_to_a_function_or_to_standard_error(examples, capsys):
    steps, problem = [], verified.svm(*examples)
    problem.certify(progress=steps.append)
    assert "locating the optimum" in steps and "optimum" not in capsys.readouterr().err
    problem.certify(progress=True)
    assert "s] locating the optimum..." in capsys.readouterr().err
    with pytest.raises(verified.InputError, match="progress must be"):
        problem.certify(progress="yes")
