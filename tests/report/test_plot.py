from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from verified.api.proof import prove
from verified.arithmetic.rationals import Rationals
from verified.check.claims import CountClaim
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.svm import KernelMatrix, Svm
from verified.propose.request import Request
from verified.propose.runs.envelope import Curves
from verified.report import drawing
from verified.report.drawing import check_plot_path
from verified.report.plot import plot_curves

FEATURES = np.random.default_rng(3).normal(size=(14, 3))
LABELS = np.resize(np.array([1, -1], dtype=np.int8), 14)
ROUGH = Request(references=[Rationals(np.ones(14))])


def svm(features=FEATURES, **options):
    return Svm(KernelMatrix(Examples(Rationals(features), LABELS)), fmpq(5), **options)


def plotted(problem, asked, path=None, title="a title", **changes):
    pytest.importorskip("matplotlib")
    proof = prove(problem, asked)
    claims = replace(proof.claims, **changes)
    return plot_curves(Curves.of(problem.quadratic, claims, proof.evidence), claims, title, path)


@pytest.mark.parametrize(
    ("ends", "words"), [((70, 70), "exactly 70 sweeps"), ((70, 90), "70 to 90"), ((70, None), "at least 70")]
)
def test_the_count_is_marked_and_measured_points_are_not_joined(ends, words):
    figure = plotted(svm(), Request(), count=CountClaim(fmpq(1, 10**9), *ends))
    lines = {line.get_label(): line for line in figure.axes[0].lines}
    (count,) = (line for label, line in lines.items() if words in label)
    assert set(count.get_xdata()) == set(ends) - {None}
    assert [line.get_linestyle() for label, line in lines.items() if "measured" in label] == ["None"] * 3
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("features", "asked", "name", "start"),
    [
        (FEATURES, Request(levels=True), "levels.PNG", b"\x89PNG"),
        (FEATURES, ROUGH, "no-rate.pdf", b"%PDF"),
        (0 * FEATURES, Request(), "separable.svg", b"<?xml"),
    ],
)
def test_a_plot_is_written_whatever_the_title(tmp_path, recwarn, features, asked, name, start):
    plotted(svm(features), asked, tmp_path / name, "$\\nonsense{$ 漢")
    assert (tmp_path / name).read_bytes().startswith(start)
    # An old matplotlib calls pyparsing by names that it has since deprecated.
    assert [each for each in recwarn if not each.category.__name__.startswith("Pyparsing")] == []


def test_a_bound_on_the_expectation_is_drawn_as_one():
    (axes,) = plotted(svm(order="shuffled"), Request(levels=True)).axes
    labels = axes.get_legend_handles_labels()[1]
    proved = [label for label in labels if "proved" in label]
    assert len(proved) == 2 and all("expected" in label or "on average" in label for label in proved)
    assert any("99%" in label for label in labels) and "may lie above" in axes.get_title()


@pytest.mark.parametrize("name", ["gap.png", "gap.pdf", "gap.svg"])
def test_only_a_plot_is_replaced_by_a_plot(tmp_path, capsys, name):
    (tmp_path / name).write_bytes(b"a holiday picture")
    for _ in range(2):
        plotted(svm(0 * FEATURES), Request(), tmp_path / name)
    (kept,) = (path for path in tmp_path.iterdir() if path.name != name)
    assert kept.read_bytes() == b"a holiday picture" and kept.name in capsys.readouterr().err


def test_a_plot_that_cannot_be_written_is_refused_early(tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "can_draw", lambda: True)
    for name, words in (("gap.txt", "must end in"), ("missing/gap.png", "does not exist")):
        with pytest.raises(InputError, match=words):
            check_plot_path(tmp_path / name)
    monkeypatch.setattr(drawing, "can_draw", lambda: False)
    with pytest.raises(InputError, match=r"verified\[plot\]"):
        check_plot_path(tmp_path / "gap.png")
