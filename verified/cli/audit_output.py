"""What `audit` prints, for people and for scripts."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from verified.certificate.document import dumps
from verified.cli.audit_files import Audited
from verified.data.messages import in_a_sentence, listed
from verified.report.audit import verdict_rows
from verified.report.printable import printable
from verified.report.rows import Row, Section
from verified.report.terminal import as_table, as_text
from verified.wording import with_flags

_OPENINGS = {
    "accepted": "The certificate is accepted.",
    "rejected": "The certificate is rejected.",
    "unchecked": "The certificate could not be checked.",
}


def text_report(results: list[Audited], skipped: list[Path], trust_given: bool, brief: bool) -> str:
    """A `brief` report has the verdicts, without the problems and their claims."""
    if len(results) > 1:
        parts = _summary(results, trust_given, brief)
    elif brief:
        parts = [as_text([_verdict(results[0])])]
    else:
        parts = [_in_full(results[0])]
    if skipped:
        parts.append(printable(f"Skipped, as not certificates: {listed([str(path) for path in skipped], 5)}"))
    return "\n\n".join(parts)


def json_report(results: list[Audited], skipped: list[Path]) -> str:
    report = {
        "accepted": all(each.outcome == "accepted" for each in results),
        "certificates": [_as_json(each) for each in results],
        "skipped": [str(path) for path in skipped],
    }
    return dumps(report).decode().removesuffix("\n")


def _in_full(audited: Audited) -> str:
    sections = []
    if audited.verdict is not None and audited.description is not None:
        proved = audited.verdict.mathematics == "proved"
        sections = audited.description.sections(
            audited.data_rows, proved, "Proved" if proved else "Claimed, NOT PROVED"
        )
    return f"{_OPENINGS[audited.outcome]}\n\n{as_text([*sections, _verdict(audited)])}"


def _verdict(audited: Audited) -> Section:
    verdict = audited.verdict
    rows = [Row("File", audited.detail)] if verdict is None else verdict_rows(verdict)
    return Section(f"{audited.outcome.upper()}: {audited.path}", rows)


def _summary(results: list[Audited], trust_given: bool, brief: bool) -> list[str]:
    parts = [_opening(results)]
    if not brief:
        header = ["Certificate", "Verdict", "Mathematics", "Signature", "Signer", "Proved"]
        parts.append(as_table(header, [_table_row(each) for each in results]))
    parts += [as_text([_verdict(each)]) for each in results if each.outcome != "accepted"]
    if not trust_given:
        parts.append("No --trust file was given, so the signers' keys could be anybody's.")
    return parts


def _opening(results: list[Audited]) -> str:
    counts = Counter(each.outcome for each in results)
    if counts["accepted"] == len(results):
        return f"All {len(results):,} certificates are accepted."
    shares = []
    for outcome in ("accepted", "rejected", "unchecked"):
        if counts[outcome]:
            verb = "is" if counts[outcome] == 1 else "are"
            shares.append(f"{counts[outcome]:,} {verb} {outcome}")
    return f"Of {len(results):,} certificates, {in_a_sentence(shares)}."


def _table_row(audited: Audited) -> list[str]:
    verdict = audited.verdict
    parts = ["-", "-", "-"]
    if verdict is not None:
        parts = [
            verdict.mathematics,
            verdict.signature.status,
            ", ".join(verdict.principals) or verdict.trust,
        ]
    outcome = audited.outcome if audited.outcome == "accepted" else audited.outcome.upper()
    headline = audited.description.headline if parts[0] == "proved" and audited.description else "-"
    return [str(audited.path), outcome, *parts, headline]


def _as_json(audited: Audited) -> dict[str, Any]:
    verdict = audited.verdict
    unread = "invalid" if audited.outcome == "rejected" else "unchecked"
    return {
        "file": str(audited.path),
        "verdict": audited.outcome,
        "mathematics": unread if verdict is None else verdict.mathematics,
        "detail": with_flags(audited.detail),
        "signature": None if verdict is None else asdict(verdict.signature),
        "trust": "not checked" if verdict is None else verdict.trust,
        "principals": [] if verdict is None else verdict.principals,
        "findings": [] if verdict is None else [asdict(each) for each in verdict.findings],
        "problem": audited.problem,
        "claims": audited.claims,
    }
