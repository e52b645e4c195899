"""The soak passes on one fit of each kind, and would notice a false claim. The long run is the tool's job."""

from tests.support.drawn_estimators import ESTIMATORS, draw_estimator
from tools.soak_models import main
from verified.check.optimum import exact_model


def test_one_fit_of_each_kind_is_decided(capsys):
    count = str(len(ESTIMATORS))
    assert main(["--count", count, "--jobs", "1"]) == 0
    (total,) = (line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("all"))
    assert total[1:3] == [count, count]


def test_an_unsound_checker_is_found_out_although_its_audit_agrees(capsys, monkeypatch):
    sound = exact_model._model_value
    monkeypatch.setattr(exact_model, "_model_value", lambda *arguments: sound(*arguments) * 2.0)
    small = next(number for number in range(99) if len(draw_estimator(number).y) < 10)
    assert main(["--first", str(small), "--count", "1", "--jobs", "1"]) == 1
    said = capsys.readouterr().out
    assert "FALSE excess" in said and "AUDIT" not in said
