"""The report, in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from truth import CLOVERLEAF, TRNA, random_sequence

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
FLAGS = ["--headless", "--no-first-run"] + [
    f"--disable-{part}" for part in ("gpu", "quic", "background-networking", "component-update", "sync")
]
HOSTILE = "</script><img/src=x/onerror=alert(1)>"

pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("RNAGEN_REQUIRE_BROWSER"), reason="no Chromium on PATH"
)


def answers(script):
    """Opens out/report.html, and returns what the body of an async function gives there."""
    driver = f"""<script>(async () => {{
        const all = query => [...document.querySelectorAll(query)];
        const settled = async () => {{
            for (const section of all("section:not([data-drawn])")) {{
                watcher.unobserve(section);
                await drawSection(section, rnas[section.dataset.index]);
            }}
        }};
        const column = at => all("tbody tr").map(row => row.cells[at].textContent);
        const result = await (async () => {{ {script} }})().catch(String);
        document.body.replaceChildren(JSON.stringify(result));
    }})()</script></body>"""
    page = Path("driven.html").absolute()
    page.write_text(Path("out/report.html").read_text().replace("</body>", driver))
    flags = [
        *FLAGS,
        f"--user-data-dir={page.parent / 'browser'}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    command = [BROWSER, *flags, "--virtual-time-budget=60000", "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return json.loads(html.unescape(re.search("<body>(.*?)</body>", dom, re.DOTALL)[1]))


def report(rnagen, *options, count=200):
    rnagen.out("sample", "in.fa", "-k", count, "--seed", 1, "-o", "sample.db", *options)
    rnagen.out("summarize", "sample.db", "-o", "out", *options)
    rnagen.out("report", "out")


def test_every_figure_is_drawn_and_names_stay_text(rnagen, write):
    write("in.fa", ">tRNA", TRNA, f">{HOSTILE}", random_sequence(40), ">unpaired", "AAAA", ">one", "A")
    report(rnagen, "-x", write("known.db", TRNA, CLOVERLEAF, "((([[[)))]]]".ljust(76, ".")))
    found = answers("""await settled();
        return {names: all("h2").map(e => e.textContent), images: all("img").length,
                text: document.body.innerText,
                figures: all("section").map(e => e.querySelectorAll("svg").length),
                broken: all("svg").filter(e => /NaN|Infinity|undefined/.test(e.outerHTML)).length};""")
    assert found["names"] == ["tRNA", HOSTILE, "unpaired", "one"]
    assert (found["images"], found["broken"], found["figures"][0], found["figures"][2:]) == (0, 0, 9, [4, 4])
    assert "1 known structure(s) lie outside the ensemble: pseudoknot" in found["text"]
    assert not re.search("NaN|undefined|null", found["text"])
    assert not re.search(r"(src|href)=[\"']?(https?:)?//", Path("out/report.html").read_text())


def test_sorting_paging_and_filtering(rnagen, write):
    write("in.fa", *(f">r{at}\n{random_sequence(8 + at * 7 % 30, at)}" for at in range(30)))
    report(rnagen, "-g", "stacking", count=20)
    found = answers("""const seen = {};
        all("th button")[1].click(); all("th button")[1].click(); seen.first = column(1);
        byId("next").click(); seen.second = column(1);
        byId("filter").value = "R2"; byId("filter").dispatchEvent(new Event("input"));
        seen.filtered = column(0);
        await settled(); seen.text = document.body.innerText;
        return seen;""")
    assert list(map(int, found["first"] + found["second"])) == list(range(37, 7, -1))
    assert len(found["first"]) == 25
    assert sorted(found["filtered"]) == ["r2", *(f"r{at}" for at in range(20, 30))]
    assert "the ensemble of the grammar stacking, not the Turner ensemble" in found["text"]
