"""What a worker does with one cell, on this machine or on a cluster. It never sees the key."""

import pickle
import threading
import time
from functools import lru_cache

from verified.api.proof import RateProof, prove
from verified.arithmetic.numbers import nearest_float
from verified.certificate.problem_json import decode_source
from verified.certificate.sharing import LastKernel
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.threads import tuned_threads
from verified.propose.runs.descent import Descent, measured_run
from verified.studies.cell import Attempt, Job, Solved
from verified.wording import with_flags
from verified.workers import Failed

# A Dask worker may have several threads, and they would share the last kernel.
_ONE_AT_A_TIME = threading.Lock()
_last_kernel = LastKernel()
_LONGEST_REASON = 500  # characters


def solve(job: Job, pickled_examples: bytes) -> Attempt:
    """Prove one cell, or say why not. Nothing but the kernel is carried over from another cell."""
    with _ONE_AT_A_TIME:
        try:
            began = time.perf_counter()
            problem = _last_kernel.stated_problem(job.stated, None, _unpickled(pickled_examples))
            proof = prove(problem, job.request)
            payload, sweeps = proof.payload(decode_source(job.stated)), _measured_sweeps(proof, job)
            note = with_flags(proof.inconclusive or "")
            return Solved(payload, note, time.perf_counter() - began, sweeps)
        except Exception as error:
            return Failed(describe(error))


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out"
    if isinstance(error, InputError):
        return with_flags(error.message)[:_LONGEST_REASON]
    return f"{type(error).__name__}: {error}"[:_LONGEST_REASON]


@lru_cache(maxsize=1)
def _unpickled(examples: bytes) -> Examples:
    return pickle.loads(examples)


def _measured_sweeps(proof: RateProof, job: Job) -> int | None:
    """Measure a run where orders are to be ranked, and wherever a budget or a count needs one beside it."""
    problem, request = proof.problem.quadratic, job.request
    if job.max_sweeps is None and not (request.levels or request.count):
        return None
    if proof.evidence is None:
        return 1
    if job.max_sweeps is None:
        run = measured_run(problem, proof.evidence, request.tolerance, None, request.seed)
        return None if run is None else run.sweeps_to_tolerance
    share = nearest_float(request.tolerance)
    with tuned_threads(problem):
        descent = Descent(problem, proof.evidence.geometry)
        return descent.follow_stated(None, share, most_sweeps=job.max_sweeps).sweeps_to(share)
