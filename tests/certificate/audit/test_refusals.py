"""Evidence out of range and fields that the format does not have make a certificate invalid."""

import pytest

from tests.certificate.audit.mutations import DROP, at, replaced, walk
from tests.certificate.audit.specimens import NAMES, specimen
from verified.wording import with_flags

GEOMETRY = "evidence.geometry"
REFINEMENT = f"{GEOMETRY}.screening.refinements.0"


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        *(
            ("singular", f"evidence.{level}.{field}", value, reason)
            for level in ("spectral", "sublevel", "levels.0", "levels.-1")
            for field, value, reason in [
                ("theta", "1", "θ"),
                ("theta", "-1e-300", "θ"),
                ("mu", "0", "μ"),
                ("mu", "-1/4", "μ"),
                ("even_share", "-1e-300", "negative"),
                ("eta", ["1"], "multipliers"),
            ]
        ),
        ("singular", "evidence.spectral.high", "1", "all gaps"),
        ("singular", "evidence.spectral.low", "1e-9", "all gaps"),
        ("singular", "evidence.sublevel.low", "1e-9", "gap 0"),
        ("singular", "evidence.levels.1", DROP, "hole"),
        ("singular", "evidence.levels.-1", DROP, "last level"),
        ("singular", "evidence.levels.0.high", DROP, "hole"),
        ("singular", "evidence.levels.1.low", "1e-300", "overlap"),
        ("singular", "evidence.levels.1.low", "1e400", "hole"),
        ("singular", "evidence.levels.-1.shares.0", "-1", "negative"),
        ("singular", "evidence.levels.-1.shares.0", DROP, "one share"),
        ("singular", "evidence.levels.-1.share_at", [0, 0], "repeated"),
        ("singular", "evidence.norms.growth", "0", "out of range"),
        ("singular", "evidence.norms.smallest", "-1", "out of range"),
        ("singular", "evidence.norms.coupling", "-1", "out of range"),
        ("singular", "evidence.order_weights", ["1", "1"], "takes weights"),
        ("singular", "evidence", None, "evidence must be given"),
        ("singular", f"{GEOMETRY}.reference.0", "-1e-400", "reference"),
        ("singular", f"{GEOMETRY}.reference.1", "0.8" + "0" * 400 + "1", "reference"),
        ("singular", f"{GEOMETRY}.reference.1", DROP, "reference"),
        ("singular", f"{GEOMETRY}.face.free", [0, 0], "repeated"),
        ("singular", f"{GEOMETRY}.face.free", [2], "unknown coordinate"),
        ("singular", f"{GEOMETRY}.face.curvature", "0", "curvature"),
        ("singular", "evidence.witness.start.0", "1." + "0" * 40 + "1", "start in the box"),
        ("singular", "evidence.witness.end.1", "-1e-400", "end in the box"),
        ("singular", "evidence.witness.end.1", DROP, "end in the box"),
        ("singular", "claims.budget.start.1", "-1e-400", "start"),
        ("singular", "claims.budget.start.1", DROP, "start"),
        ("singular", "claims.budget.tolerance", "0", "tolerance"),
        ("singular", "claims.sublevel.gap", "0", "gap"),
        ("singular", "claims.tail_threshold", "-1", "threshold"),
        ("singular", "claims.tail_threshold", DROP, "threshold"),
        ("singular", "claims.at_upper", [1, 1], "repeated"),
        ("singular", "claims.at_lower", [2], "unknown coordinate"),
        ("singular", "problem.data.rows", 3, "rows"),
        ("singular", "problem.data.file", "box.json", "two sources"),
        ("singular", "problem.ridge", "-1e-9", "ridge"),
        ("singular", "problem.order", [0, 0], "order"),
        ("interior", "evidence.gauss_seidel", "-2", "μ"),
        ("interior", "evidence.tail_witness.start.0", "6", "start in the box"),
        ("any_order", "evidence.order_weights.0", "0", "weight"),
        ("any_order", "evidence.order_weights.0", DROP, "weights"),
        ("any_order", "evidence.one_sweep", True, "fixed order"),
        ("duplicates", "evidence.spectral.eta.0", "-1e-9", "negative"),
        ("duplicates", "evidence.norms.eta.0", "-1e-9", "negative"),
        ("duplicates", f"{GEOMETRY}.duplicates", [[0, 2], [2]], "repeated"),
        ("duplicates", f"{GEOMETRY}.duplicates", [[]], "empty"),
        ("dependent", f"{GEOMETRY}.duplicates", [[0]], "repeated"),
        ("dependent", f"{GEOMETRY}.exact_basis", [4], "unknown coordinate"),
        ("screened", f"{GEOMETRY}.screening.archive.0.0", "3", "archived"),
        ("screened", f"{GEOMETRY}.screening.auxiliary.0.0", DROP, "entries"),
        ("screened", f"{REFINEMENT}.multipliers.0", "-1e-9", "negative"),
        ("screened", f"{REFINEMENT}.multipliers.0", DROP, "multipliers"),
        ("screened", f"{REFINEMENT}.coordinate", 2, "coordinate"),
        ("screened", f"{REFINEMENT}.sign", 0, "sign"),
        ("separable", "evidence", {"geometry": {"reference": []}}, "evidence must be given"),
        ("weighted", "problem.weights.0", "-1", "weights"),
        ("weighted", "problem.weights.0", DROP, "weights"),
        ("weighted", "problem.bias", "-1/2", "bias"),
        ("weighted", "problem.C", "0", "C must"),
        ("weighted", "problem.kernel.gamma", "1", "takes no gamma"),
        ("polynomial", "problem.kernel.coef0", "-1", "coef0"),
        ("polynomial", "problem.kernel.gamma", "0", "gamma"),
        ("precomputed", "problem.kernel.ridge", "-1/10", "ridge"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else None,
)
def test_a_value_out_of_range(name, path, value, reason, audit):
    verdict = audit(replaced(specimen(name), path, value))
    assert verdict.mathematics == "invalid" and reason in with_flags(verdict.detail)


def test_levels_that_start_above_zero_prove_no_global_rate_or_tail(audit):
    verdict = audit(replaced(specimen("singular"), "evidence.levels.0", DROP))
    unproved = {finding.claim for finding in verdict.findings if finding.status != "proved"}
    assert {"bounds.levels", "tail_decrease[0]"} <= unproved


def test_an_unknown_field_anywhere_is_named(audit):
    seen = set()
    for payload in map(specimen, NAMES):
        for path in [(), *(path for path, value in walk(payload) if isinstance(value, dict))]:
            if (place := (payload["problem"]["kind"], path)) not in seen:
                seen.add(place)
                verdict = audit(replaced(payload, (*path, "converges_fast"), True))
                assert verdict.mathematics == "invalid" and "converges_fast" in with_flags(verdict.detail), (
                    at(payload, path)
                )


@pytest.mark.parametrize(
    "name", ["verified-certificate/4", "verified-exact/2", "verified-certificate/1 ", ""]
)
def test_an_unknown_format_is_named(name, audit):
    verdict = audit(replaced(specimen("singular"), "format", name))
    assert verdict.mathematics == "invalid" and repr(name) in with_flags(verdict.detail)
