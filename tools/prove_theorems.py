"""Export each certificate of a study to Coq, build it, and compare the theorem with the certificate.

usage: python tools/prove_theorems.py STUDY_FOLDER

It needs `make proofs` first. It prints one row for each cell, and fails unless Coq proves all of them, with
both ends of the bracket within 2% of the certificate's.
"""

import re
import resource
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import verified

LIBRARY = Path(__file__).resolve().parents[1] / "proofs"
CLOSE = Fraction(2, 100)


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def built(certificate, folder):
    """Return whether the export and the build both succeed, and keep what they print beside the folder."""
    commands = [
        [sys.executable, "-m", "verified", "coq", certificate, "--out", folder],
        ["make", "-C", folder, f"LIBRARY={LIBRARY}"],
    ]
    with (folder.parent / f"{folder.name}.log").open("w") as log:
        return all(subprocess.run(words, stdout=log, stderr=log).returncode == 0 for words in commands)


def proved_end(folder, name):
    return Fraction(re.search(rf"{name} := ([^;\s]+)", (folder / "certificate.v").read_text("utf-8"))[1])


def outcome(path, folder):
    if not built(path, folder):
        return "failed"
    certificate = verified.load(path)
    least = proved_end(folder, "decrease_at_least")
    most = proved_end(folder, "decrease_at_most")
    if least == certificate.decrease_at_least and most == certificate.decrease_at_most:
        return "same"
    wanted = (1 - CLOSE) * (certificate.decrease_at_least or 0)
    return "close" if least >= wanted and most <= (1 + CLOSE) * certificate.decrease_at_most else "weaker"


def main(study):
    paths = sorted((study / "certificates").glob("*.json"))
    (study / "coq").mkdir(exist_ok=True)
    passed = 0
    print("cell,ends,seconds,processor_seconds")
    for path in paths:
        started = time.monotonic()
        used = children_seconds()
        result = outcome(path, study / "coq" / path.stem)
        passed += result in ("same", "close")
        seconds = round(time.monotonic() - started)
        print(path.stem, result, seconds, round(children_seconds() - used), sep=",", flush=True)
    print(f"Coq proves {passed} of {len(paths)} cells with both ends within 2%.", file=sys.stderr)
    return 0 if paths and passed == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
