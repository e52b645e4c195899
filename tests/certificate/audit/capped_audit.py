"""Audit files under a cap on memory and processor time, and print each outcome as a line of JSON."""

import json
import resource
import sys
from pathlib import Path

from verified.certificate.audit import audit_document
from verified.certificate.document import MalformedCertificate, read_certificate
from verified.wording import with_flags

MEMORY, SECONDS = 2**30, 10

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for path in map(Path, sys.argv[1:]):
        try:
            verdict = audit_document(read_certificate(path), path.parent)
        except MalformedCertificate as error:
            print(json.dumps(["malformed", str(error)]))
        else:
            print(json.dumps([verdict.mathematics, with_flags(verdict.detail)]))
