"""The readers answer any file with an instance or a clear error, and within their limits."""

import io
import json
import random
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import netdesign
from netdesign import InputError
from netdesign.files import limits

SEED = 0
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\xff\xe9\n\r\t ,;\"'.-09[]{}:%"),
    *[b"1e999", b"NaN", b"null", b"none", b"default", b"Total", b"site", b"zone", b"\xef\xbb\xbf"],
]
VALUES = [None, True, -1, 0, 0.5, 1e300, 10**400, "", "x", "none", "West", "1,000", [], [[]], {}]
TABLES = {
    "zones": [["zone", "demand_mean"], ["A", 1.5], ["B", 2]],
    "sites": [["site", "fixed_cost"], ["S", 10], ["T", 20]],
    "outbound": [["site", "A", "B"], ["S", 1, None], ["T", 3, 4]],
}


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 1, 4, 30, len(content)])
        source = rng.randrange(len(content) + 1)
        scrap = rng.choice(SCRAPS)
        same_length = rng.randbytes(len(content[start:end]))
        new = rng.choice([b"", scrap, scrap, same_length, content[source : source + 20]])
        content = content[:start] + new + content[end:]
    return content


def damaged_within(content, rng):
    """An archive that is sound, with one damaged part."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        chosen = rng.choice([n for n in old.namelist() if "theme" not in n and "Props" not in n])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == chosen else old.read(name))
    return result.getvalue()


def answers(source, path, versions):
    """Load each version of a file. Some must be refused, and each refusal must name a cure."""
    refused = 0
    for content in versions:
        Path(path).write_bytes(content)
        problems = ()
        try:
            netdesign.load(source)
        except InputError as error:
            problems = error.problems
            refused += 1
        assert all("; " in problem and len(problem) < 1000 for problem in problems), problems
    assert refused


def test_damaged_json(fixtures):
    content, rng = (fixtures / "instance-format-1.json").read_bytes(), random.Random(SEED)

    def changed():
        document = json.loads(content)
        table = document[rng.choice(list(document)[1:])]
        row = table if isinstance(table, dict) else rng.choice(table)
        target = rng.choice([row, row, row, row, document])
        target[rng.choice(list(target))] = rng.choice(VALUES)
        return json.dumps(document).encode()

    answers("net.json", "net.json", (damaged(content, rng) for _ in range(200)))
    answers("net.json", "net.json", (changed() for _ in range(300)))


def test_damaged_csv(fixtures):
    netdesign.save(netdesign.load(fixtures / "instance-format-1.json"), "net")
    Path("net/outbound.csv").write_text(";West;East\n01234;1,5;\nNA;2;3\nOrléans;;4", "utf-8")
    Path("net/outbound.csv").rename("net/costs.csv")
    netdesign.load("net")
    rng = random.Random(SEED)
    for file in sorted(Path("net").iterdir()):
        content = file.read_bytes()
        answers("net", file, (damaged(content, rng) for _ in range(30)))
        file.write_bytes(content)


@pytest.mark.parametrize(
    "content", [b"2 2\n9 7.5\n9 8\n1\n1 4\n1\n2 5\n", b"FILE: x\n2 2 0\n1 7 1 2\n2 8 4 5\n"]
)
def test_damaged_benchmark(content):
    rng = random.Random(SEED)
    answers("net", "net", (damaged(content, rng) for _ in range(200)))


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_damaged_workbook(kind, fixtures, ods):
    netdesign.save(netdesign.load(fixtures / "network.xls"), "net.xlsx")
    content = {
        "xlsx": Path("net.xlsx").read_bytes(),
        "ods": ods(TABLES),
        "xls": (fixtures / "network.xls").read_bytes(),
    }[kind]
    rng, path = random.Random(SEED), f"net.{kind}"
    answers(path, path, (damaged(content, rng) for _ in range(150)))
    if kind != "xls":
        answers(path, path, (damaged_within(content, rng) for _ in range(150)))


@pytest.mark.parametrize("depth", [5, 100_000])
def test_deep_nesting_is_refused(depth):
    Path("net.json").write_text(
        '{"format": "netdesign/1", "zones": ' + "[" * depth + "]" * depth + "}"
    )
    with pytest.raises(InputError, match=r"is not a row|nested too deeply"):
        netdesign.load("net.json")


def test_a_huge_file_is_refused_unread():
    with Path("net.json").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="more than 500 MB"):
        netdesign.load("net.json")


def test_a_workbook_is_measured_unpacked(monkeypatch):
    with zipfile.ZipFile("net.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="more than 1 MB"):
        netdesign.load("net.xlsx")


def test_a_small_file_that_spans_too_many_cells_is_refused(ods):
    with xlsxwriter.Workbook("net.xlsx") as book:
        sheet = book.add_worksheet("zones")
        sheet.write("A1", "zone")
        sheet.write("XFD1048576", "stray")
    Path("net.ods").write_bytes(ods({"zones": [["zone"] * 100]}, repeat=1_000_000))
    Path("net.csv").write_text("zone" + "," * 10_000 + "\n" + "A\n" * 10_000)
    for path in ("net.xlsx", "net.ods", "net.csv"):
        with pytest.raises(InputError, match="the limit is 20,000,000 cells"):
            netdesign.load(path)


def test_too_many_lanes_are_refused_before_they_are_built():
    Path("net.txt").write_text("900000 900000\n1 2")
    with pytest.raises(InputError, match=r"too large: the number of lanes.* is 810,000,000,000"):
        netdesign.load("net.txt")
