"""Groups jobs into batches by estimated cost.

Jobs are split in two by one bit after another of their ids' digests, until each part is cheap enough. So
a new sequence changes one batch. A batch is named by a digest of all that its results depend on.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

from rnagen import limits
from rnagen.jobs.batch import as_json
from rnagen.jobs.spec import Job, draws_allowed
from rnagen.rna.vienna import EnergySettings
from rnagen.version import __version__

_PROCESS_MB = 600
_CACHE_BYTES = 300e6
_GRAMMAR_SLOWDOWN = 50


def _structures(job: Job) -> int:
    return draws_allowed(job.count, job.coverage) + len(job.exclude)


def seconds_for(job: Job) -> float:
    """Roughly, for all three steps on one core."""
    length = job.spec.length
    span = min(length, job.spec.conditions.maxBPspan or length)
    folding = length * span * (1e-7 + 4e-11 * span) * (_GRAMMAR_SLOWDOWN if job.spec.grammar else 1)
    return 0.005 + folding + _structures(job) * (5e-6 + length * (2e-5 if job.method.exact else 2e-7))


def _working_bytes(job: Job) -> float:
    spec = job.spec
    tables = limits.folding_bytes(spec.length, spec.conditions.maxBPspan)
    nodes = len(spec.grammar.form.nodes) if spec.grammar else 1
    return (
        tables * max(1, nodes * (4 if job.method.exact else 0.4))
        + min(_CACHE_BYTES, 300 * spec.length**2)
        + _structures(job) * (12 * spec.length + 600)
    )


@dataclass(frozen=True)
class Batch:
    name: str
    document: bytes
    ids: list[str]
    mem_mb: int
    runtime: int
    """In minutes, with room for a slow machine and the first compilation."""

    @classmethod
    def of(cls, jobs: Sequence[Job]) -> "Batch":
        texts = {job.spec.grammar.text for job in jobs if job.spec.grammar}
        by_source = {job.spec.conditions.paramFile: job.spec.conditions for job in jobs}
        texts |= {EnergySettings.of(conditions).parameters for conditions in by_source.values()}
        depends_on = [_versions(), *sorted(hashlib.sha256(text.encode()).hexdigest() for text in texts)]
        document = json.dumps({"depends_on": depends_on, "jobs": [as_json(job) for job in jobs]}).encode()
        held = sum(_structures(job) * (2 * job.spec.length + 600) for job in jobs)
        return cls(
            hashlib.sha256(document).hexdigest()[:16],
            document,
            [job.spec.id for job in jobs],
            _PROCESS_MB + math.ceil((held + max(map(_working_bytes, jobs))) / 1e6),
            10 + math.ceil(10 * sum(map(seconds_for, jobs)) / 60),
        )


@cache
def _versions() -> str:
    return f"rnagen {__version__}, ViennaRNA {version('ViennaRNA')}"


def _split(keyed: list[tuple[int, float, Job]], seconds: float, bit: int) -> Iterator[list[Job]]:
    if sum(cost for _, cost, _ in keyed) > seconds:
        for side in (0, 1):
            yield from _split([entry for entry in keyed if entry[0] >> bit & 1 == side], seconds, bit + 1)
    elif keyed:
        yield [job for _, _, job in keyed]


def batches_of(jobs: Sequence[Job], seconds: float) -> list[Batch]:
    """A job that takes over half of `seconds` runs alone."""
    keyed = sorted(
        (
            (int.from_bytes(hashlib.sha256(job.spec.id.encode()).digest()), seconds_for(job), job)
            for job in jobs
        ),
        key=lambda entry: entry[0],
    )
    alone = [[job] for _, cost, job in keyed if cost > seconds / 2]
    return [
        Batch.of(some)
        for some in [*alone, *_split([entry for entry in keyed if entry[1] <= seconds / 2], seconds, 0)]
    ]
