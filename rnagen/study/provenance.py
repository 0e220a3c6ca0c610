"""What it takes to repeat a result: settings, inputs and versions."""

import hashlib
import json
import os
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rnagen.version import __version__

FORMAT = 1
"""Of a folder of results."""
_LIBRARIES = ("ViennaRNA", "numba", "numpy", "gmpy2", "pandas", "biopython", "snakemake")


def checksum(path: str) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def provenance(settings: Mapping[str, Any], inputs: Iterable[str], **more: Any) -> str:
    """As JSON. It has no time or host, so equal runs give equal bytes."""
    versions = {"rnagen": __version__, "python": platform.python_version()} | {
        n: version(n) for n in _LIBRARIES
    }
    checksums = {path: checksum(path) for path in sorted(set(inputs)) if os.path.isfile(path)}  # noqa: PTH113
    document = {
        "format": FORMAT,
        "settings": dict(sorted(settings.items())),
        "sha256": checksums,
        "versions": versions,
    }
    return json.dumps(document | more, indent=2, ensure_ascii=False) + "\n"
