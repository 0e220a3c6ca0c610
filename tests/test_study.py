"""A study's config, sample sheets and batches, before any job runs."""

import json

import pytest
from truth import random_sequence

from rnagen import RnagenError, bundled
from rnagen.study.plan import Study


def jobs(**config):
    documents = [json.loads(batch.document) for batch in Study(config).batches.values()]
    return {job["spec"]["id"]: job for document in documents for job in document["jobs"]}


def fasta(write, lengths):
    return write("in.fa", *(f">r{at}\n{random_sequence(length, at)}" for at, length in enumerate(lengths)))


def test_a_sheet_as_excel_saves_it(write):
    write("data/two.fa", ">p", "GGGAAACCC", ">q", "GAAAC")
    write("data/own.db", "(...)")
    write("data/x.shape", "1 0.1", "5 2")
    rows = [
        "Study of 2026;;;;;;;;",
        "ID;Sequence;File;Coverage;T;noLP;Exclude;shape;#remark",
        "001;gggaaaccc;;0,9;25,5;TRUE;;;anything",
        ";;;;;;;;",
        "q;;two.fa;;;;own.db;x.shape;",
        '"a;b";ACGT;;;;FALSE;;;',
    ]
    found = jobs(
        sequences=write("data/sheet.csv", "\r\n".join(rows).encode("utf-8-sig")), count="7", noLP="true"
    )
    assert {
        name: (job["count"], job["coverage"], job["exclude"], job["conditions"])
        for name, job in found.items()
    } == {
        "001": (None, 0.9, [], {"temperature": 25.5, "noLP": True}),
        "q": (7, None, ["(...)"], {"noLP": True, "shape": [0.1, -999, -999, -999, 2]}),
        "a;b": (7, None, [], {}),
    }


@pytest.mark.parametrize(
    ("config", "sheet", "message"),
    [
        ({"cuont": 5}, [], "config: unknown key 'cuont'; did you mean count"),
        ({"nolp": True}, [], "did you mean noLP"),
        ({"count": "many"}, [], "count: 'many' is not of type 'integer'"),
        ({"count": 0}, [], "count: 0 is less than"),
        ({"T": 20, "temperature": 30}, [], "same setting"),
        ({"gquad": True}, [], "G-quadruplex"),
        ({"paramFile": "nope"}, [], "neither a file"),
        ({"exclude": "other.db"}, [], "apply to none"),
        ({"sequences": ""}, [], "'sequences' is a required"),
        ({}, ["id,sequence,tempreature", "a,ACGU,3"], "line 1: unknown column 'tempreature'"),
        ({}, ["id,sequence", "a,ACGU", "a,ACGU"], "line 3: duplicate id 'a'"),
        ({}, ["id,sequence,file", "a,,"], "line 2: a row needs either"),
        ({}, ["id;sequence;count", "a;ACGU;1,000"], "line 2: count: '1,000'"),
        ({}, ["id,sequence,constraint", "a,ACGU,.."], r"line 2 \(a\): the constraint has 2 positions"),
        ({}, ["id,sequence", "a,ACGU,5"], "line 2: '5' is in a column without a name"),
        ({}, ["id;sequence;count", "a;ACGU;1.000"], "line 2: count: '1.000'"),
        ({}, ["id,sequence"], "no row"),
    ],
)
def test_mistakes_are_found_before_any_job(write, config, sheet, message):
    write("other.db", "(.....)")
    with pytest.raises(RnagenError, match=message):
        Study({"sequences": write("in.txt", *sheet or [">a", "ACGU"])} | config)


def test_the_example_exclusions_do_not_block_new_sequences(write):
    study = Study({"sequences": fasta(write, [30]), "exclude": str(bundled.ROOT / "config/known.db")})
    assert "match no sequence" in study.warnings[0]


def test_batches_are_few_and_long_sequences_run_alone(write):
    batches = Study({"sequences": fasta(write, [100] * 3000 + [9000]), "count": 1000}).batches.values()
    assert 3 <= len(batches) <= 9
    (alone,) = [batch for batch in batches if "r3000" in batch.ids]
    assert alone.ids == ["r3000"]
    assert alone.mem_mb > 2000 > max(batch.mem_mb for batch in batches if batch is not alone)


def test_a_change_makes_new_only_the_batches_that_it_affects(write):
    def names(count, **more):
        return set(Study({"sequences": fasta(write, [60] * count), "batch_seconds": 0.1, **more}).batches)

    before = names(100)
    assert len(before) > 4
    assert len(before - names(101)) == 1
    assert len(before - names(100, exclude=write("known.db", random_sequence(60, 7), "." * 60))) == 1
    assert names(100, title="Other") == before
    assert not before & names(100, temperature=20)
    write("g.wcfg", 'S -> "." S | ""')
    with_grammar = names(3, grammar="g.wcfg")
    write("g.wcfg", 'S -> "." S [2] | ""')
    assert not with_grammar & names(3, grammar="g.wcfg")
