"""The docs' examples run, and their links lead somewhere."""

import base64
import doctest
import json
import os
import re
import subprocess
import zlib
from pathlib import Path

import pytest
import yaml
from studies import SCRIPTS, table
from truth import CLOVERLEAF, TRNA

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


def run_commands(page):
    environment = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-ec", "".join(blocks(page, "sh"))], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_tutorial(write):
    printed, (first_draws, other_fold) = run_commands("docs/tutorial.md"), blocks("docs/tutorial.md", "text")
    header, _, *lines = printed.splitlines()
    assert header == ">leader"
    for shown, drawn in zip(map(str.split, first_draws.splitlines()), map(str.split, lines[:3]), strict=True):
        assert shown[:2] == drawn[:2]
        assert float(shown[2]) == pytest.approx(float(drawn[2]))
    (summary,) = table("study", "summary")
    assert [
        round(float(summary[name]), 3) for name in ("coverage", "excluded_probability", "min_energy")
    ] == [0.987, 0.112, -9.4]
    assert float(summary["classic_draws"]) == pytest.approx(400_000, rel=0.05)
    from_report = figures(table("study", "figures")[0]["figures"])
    assert [family["family"] for family in from_report["families"][:2]] == pytest.approx(
        [0.468, 0.450], abs=1e-3
    )
    assert (from_report["novel"][0]["structure"], from_report["novel"][0]["distance"]) == (
        other_fold.strip(),
        27,
    )


def figures(packed):
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def test_the_steps_by_hand(write):
    write("rnas.fa", ">tRNA", TRNA)
    write("known.db", CLOVERLEAF)
    run_commands("docs/commands.md")
    assert table(".", "summary")[0]["count"] == "1000"
    assert "tRNA" in Path("results/report.html").read_text()


def test_the_grammars(rnagen, write):
    plain, with_energies = blocks("docs/grammars.md", "wcfg")
    write("mine.wcfg", plain)
    assert run_commands("docs/grammars.md").count(" nan ") == 100
    assert (
        len(rnagen.rows("sample", "-s", TRNA, "-g", write("g.wcfg", with_energies), "--format", "tsv")) == 10
    )


def test_the_api_page():
    outcome = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False)
    assert outcome.attempted
    assert not outcome.failed


def test_every_config_key_is_documented():
    keys = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())["properties"]
    assert [key for key in keys if f"`{key}`" not in (ROOT / "config/README.md").read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            assert anchor in [
                title.lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", path.read_text())
            ]
