"""The wheel, installed in a clean environment and used far from the checkout."""

import subprocess
import sys
from pathlib import Path

from studies import snakemake, table
from truth import SMALL, foldings


def test_a_study_runs_from_the_wheel(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    scripts, study = tmp_path / "env/bin", tmp_path / "study"
    run(sys.executable, "-m", "build", "--outdir", "dist", Path(__file__).parents[1])
    run(sys.executable, "-m", "venv", "env")
    run(scripts / "pip", "install", "--no-compile", *tmp_path.glob("dist/*.whl"))
    run(scripts / "rnagen", "init", study)
    (study / "flat.wcfg").write_text('S -> "." S | "(" D ")" S {-1} | ""\nD -> "." D | "." "." "."\n')
    (study / "rnas.csv").write_text(
        f"id,sequence,grammar\nfull,{SMALL},\nflat,{SMALL},flat.wcfg\nplain,{SMALL},rna\n"
    )
    snakemake(study, "--config", "sequences=rnas.csv", "exclude=", scripts=scripts)

    flat = [word for word in foldings(SMALL) if "((" not in word.replace(".", "")]
    assert [int(row["count"]) for row in table(study, "summary")] == [
        len(foldings(SMALL)),
        len(flat),
        len(foldings(SMALL)),
    ]
    assert (study / "results/report.html").stat().st_size > 10_000
