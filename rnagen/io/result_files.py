"""The names of the files in a folder of results."""

import hashlib
import re

TABLES = ("summary", "positions", "pairs", "shapes", "known", "figures")
"""Each is NAME.tsv, with `id` as its first column. `figures` is for the report alone."""
STRUCTURES = "structures"
PROVENANCE = "provenance.json"
WORKBOOK = "summary.xlsx"


def structure_file(name: str) -> str:
    """A path for any id. The digest keeps apart ids that differ only in case or in odd characters."""
    readable = re.sub(r"[^A-Za-z0-9_-]|^-", "_", name)[:80]
    return f"{STRUCTURES}/{readable}.{hashlib.sha256(name.encode()).hexdigest()[:12]}.tsv.gz"
