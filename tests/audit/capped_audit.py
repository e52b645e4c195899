"""Audit one file under a cap on memory and processor time, and print the outcome as JSON."""

import json
import resource
import sys
from pathlib import Path

MEMORY, SECONDS = 3 * 2**29, 10


def main(path):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    from verified.auditing import audit_document
    from verified.certificate.envelope import MalformedCertificate, read_certificate

    try:
        verdict = audit_document(read_certificate(path), path.parent)
    except MalformedCertificate as error:
        print(json.dumps(["malformed", str(error)]))
    else:
        print(json.dumps([verdict.mathematics, verdict.detail]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
