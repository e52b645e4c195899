"""An audit's verdict in words, with its three parts kept apart."""

from verified.certificate.audit import Audit
from verified.data.messages import listed
from verified.report.rows import Row
from verified.wording import Message, Option


def verdict_rows(verdict: Audit) -> list[Row]:
    return [_mathematics(verdict), _signature(verdict), _trust(verdict)]


def _mathematics(verdict: Audit) -> Row:
    match verdict.mathematics:
        case "proved":
            return Row("Mathematics", verdict.detail)
        case "false":
            undecided = [each.claim for each in verdict.findings if each.status == "undecided"]
            details = [f"could not decide {listed(undecided)}"] if undecided else []
            return Row("Mathematics", Message("FALSE: ", verdict.detail), details)
        case "undecided":
            caveat = "what is undecided may still be true, but this certificate does not prove it"
            return Row("Mathematics", verdict.detail, [caveat])
        case "invalid":
            return Row("Mathematics", Message("INVALID: ", verdict.detail))
        case "unchecked":
            return Row("Mathematics", Message("not checked: ", verdict.detail))


def _signature(verdict: Audit) -> Row:
    signature = verdict.signature
    if signature.status == "valid":
        return Row("Signature", f"valid, by {signature.fingerprint}")
    return Row("Signature", f"{signature.status.upper()}: {signature.detail.removeprefix('bad signature: ')}")


def _trust(verdict: Audit) -> Row:
    if verdict.trust == "trusted":
        return Row("Signer", f"trusted as {listed(verdict.principals)}")
    if verdict.signature.status != "valid":
        return Row("Signer", "unknown without a valid signature")
    if verdict.trust == "untrusted":
        return Row("Signer", "NOT TRUSTED: the allowed signers do not include this key")
    unlisted = Message("no ", Option("trust"), " file was given, so the key could be anybody's")
    return Row("Signer", Message("not checked: ", unlisted))
