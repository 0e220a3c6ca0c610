"""A study, as the Snakefile sees it. Studies keep a copy of the Snakefile, so `Study` stays compatible."""

import fcntl
import hashlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rnagen.errors import RnagenError, located
from rnagen.io.output import writing
from rnagen.study.batches import batches_of
from rnagen.study.jobs import jobs_of, paths_in
from rnagen.study.provenance import provenance
from rnagen.study.settings import checked
from rnagen.study.sheet import PATH_KEYS, read_rows

BATCHES = Path("results", "batches")
PLAN = "plan.json"


class Study:
    """Reads and checks all the inputs, and writes nothing before `start`."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        with located("config"):
            settings = checked(config, "config")
        rows = read_rows(settings["sequences"])
        jobs, unmatched = jobs_of(settings, rows)
        self.batches = {batch.name: batch for batch in batches_of(jobs, settings.pop("batch_seconds"))}
        self.warnings = [
            f"{record.place}: {count} known structure(s) match no sequence" for record, count in unmatched
        ]
        layers = [settings, *(row.settings for row in rows)]
        inputs = {
            path for layer in layers for key in ("sequences", *PATH_KEYS) for path in paths_in(layer, key)
        }
        batch_of = {name: batch.name for batch in self.batches.values() for name in batch.ids}
        plan = {
            "rows": [[job.spec.id, batch_of[job.spec.id]] for job in jobs],
            "provenance": provenance(settings, inputs, warnings=self.warnings),
        }
        self._plan = json.dumps(plan).encode()
        self.digest = hashlib.sha256(self._plan).hexdigest()
        """Changes whenever the merged results would."""
        self.mem_mb = 600 + len(jobs) // 100
        """For merging and for the report."""

    def start(self) -> None:
        """Take the folder, by a lock that a killed run cannot leave behind, and write the batches' jobs."""
        BATCHES.mkdir(parents=True, exist_ok=True)
        self._lock = (BATCHES / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RnagenError("another run is at work in this folder") from None
        except OSError:  # some cluster file systems have no locks
            self._lock.close()
        documents = {BATCHES / name / "jobs.json": batch.document for name, batch in self.batches.items()}
        for path, document in (documents | {BATCHES / PLAN: self._plan}).items():
            path.parent.mkdir(exist_ok=True)
            with writing(path) as stream:
                stream.write(document)

    def finish(self) -> None:
        """Remove the batches of earlier settings, and what a killed job left half written."""
        for path in BATCHES.glob("*/jobs.json"):
            if path.parent.name not in self.batches:
                shutil.rmtree(path.parent)
        for path in [*BATCHES.parent.glob(".*.part"), *BATCHES.glob(".*.part"), *BATCHES.glob("*/.*.part")]:
            path.unlink()
