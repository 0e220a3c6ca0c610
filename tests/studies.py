"""Helpers for the tests that run Snakemake."""

import csv
import subprocess
import sysconfig
from pathlib import Path

SCRIPTS = Path(sysconfig.get_path("scripts"))


def snakemake(folder, *arguments, cores=2, scripts=SCRIPTS, works=True):
    command = [scripts / "snakemake", *map(str, arguments), "--cores", str(cores)]
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert (done.returncode == 0) == works, done.stdout
    return done.stdout


def table(folder, name):
    with Path(folder, "results", f"{name}.tsv").open(newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def results(folder):
    """The bytes of every result file."""
    root = Path(folder, "results")
    return {
        path.relative_to(root): path.read_bytes()
        for path in [*root.glob("*.*"), *root.glob("structures/*.gz")]
    }
