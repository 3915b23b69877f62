"""Benchmark files: each layout is read as meant, and none is taken for another."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import netdesign
from netdesign import InputError
from netdesign.files.benchmarks.layouts import LAYOUTS
from netdesign.files.benchmarks.paths import shortest_paths

NO = math.inf
# The first four hold the same two sites and four zones.
FILES = {
    "orlib": " 2 4\n 50 7.5\n 60 8.\n 10\n 1 4\n 20\n 2\n 5\n 30 3 6.5\n 40\n 9 0\n",
    "ufllib": "FILE: tiny\r\n2 4 0\r\n1 7.5 1 2 3 9\r\n2 8 4 5 6.5 0\r\n",
    "holmberg": "2 4\n50 7.5\n60 8\n10 20 30 40\n1 2 3 9\n4 5 6.5 0\n",
    "delmaire": "4 2\n1 4 2 5 3\n6.5 9 0\n10 20 30 40\n7.5 8\n50 60\n",
    "scp": "3 4\n5 1\n2 9\n2\n1 2\n3\n4 1 4\n2\n3 1\n",
    "pmed": "4 5 2\n1 2 1\n2 3 2\n1 3 9\n3 4 7\n2 1 4\n",
    "tsplib": "NAME: t\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 2.0e+00 -2\n3 3 4\nEOF\n",
}
#: Fixed costs, and costs by site and zone.
MEANT = {
    "orlib": ([7.5, 8], [[1, 2, 3, 9], [4, 5, 6.5, 0]]),
    "ufllib": ([7.5, 8], [[1, 2, 3, 9], [4, 5, 6.5, 0]]),
    "scp": ([5, 1, 2, 9], [[0, 0, 0], [0, NO, NO], [NO, NO, 0], [NO, 0, NO]]),
    "pmed": ([0] * 4, [[0, 4, 6, 13], [4, 0, 2, 9], [6, 2, 0, 7], [13, 9, 7, 0]]),
    "tsplib": ([0] * 3, [[0, 2, 5], [2, 0, 6], [5, 6, 0]]),
}


def load(text, layout=None, **options):
    Path("tiny").write_bytes(text if isinstance(text, bytes) else text.encode())
    return netdesign.load("tiny", layout=layout, **options)


def numbers(instance):
    return instance.fixed_cost.tolist(), instance.delivery_cost[0].tolist()


@pytest.mark.parametrize("layout", MEANT)
def test_each_layout_is_read_named_or_not_and_saved(layout, caplog, assert_same):
    instance = load(FILES[layout], layout)
    assert "--layout" not in caplog.text
    assert numbers(instance) == MEANT[layout]
    assert (instance.sites[:2], instance.zones[:2]) == (("1", "2"), ("1", "2"))
    assert (instance.demand_mean * instance.days_per_year == 1).all()
    assert instance.max_sites == (2 if layout == "pmed" else None)
    assert_same(load(FILES[layout]), instance)
    assert f"--layout {layout}" in caplog.text
    assert ("capacities in it are ignored" in caplog.text) == (layout == "orlib")
    netdesign.save(instance, "saved.json")
    assert_same(netdesign.load("saved.json"), instance)


@pytest.mark.parametrize("layout", MEANT)
def test_encodings_and_line_ends_change_nothing(layout):
    text = FILES[layout].replace("\r", "")
    for content in text.encode("utf-16"), "\ufeff\n" + text.replace("\n", " \r"), text.rstrip():
        assert numbers(load(content)) == MEANT[layout]


@pytest.mark.parametrize("layout", FILES)
def test_no_file_is_read_in_another_layout(layout):
    for other in LAYOUTS:
        if not other.startswith(layout):
            with pytest.raises(InputError, match=f"laid out as {layout}, not {other}"):
                load(FILES[layout], other)


@pytest.mark.parametrize("padding", ["", "\0" * 9, "\x1a\r\n"])
@pytest.mark.parametrize(
    ("file", "layout"),
    [
        *[(name, layout) for name in ("holmberg", "delmaire") for layout in (None, name)],
        *[("orlib", "orlib-split"), ("orlib", "orlib-single")],
    ],
)
def test_capacitated_layouts(file, layout, padding):
    instance = load(FILES[file] + padding, layout)
    assert instance.site_capacity.tolist() == [50, 60]
    assert (instance.demand_mean.tolist(), instance.days_per_year) == ([[10, 20, 30, 40]], 1)
    assert instance.split_demand == (layout == "orlib-split")
    assert instance.fixed_cost.tolist() == MEANT["orlib"][0]
    np.testing.assert_allclose(instance.delivery_cost[0] * [10, 20, 30, 40], MEANT["orlib"][1])


def test_a_capacity_that_the_file_leaves_open_is_asked_for():
    text = FILES["orlib"].replace("60", "capacity")
    with pytest.raises(InputError, match="give it with --set site_capacity=VALUE"):
        load(text, "orlib-split")
    given = load(text, "orlib-split", settings={"site_capacity": 70})
    assert given.site_capacity.tolist() == [70, 70]


def test_a_cost_without_a_demand_is_not_dropped():
    with pytest.raises(InputError, match="zone 2 costs something to serve and has no demand"):
        load(FILES["holmberg"].replace("20", "0"), "holmberg")


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_lines_that_tell_nothing_leave_the_layout_to_the_user(gap):
    text = "2 4\n" + gap.join(FILES["orlib"].split()[2:])
    with pytest.raises(InputError, match=r"in doubt; .* orlib, .*, holmberg"):
        load(text)
    assert numbers(load(text, "orlib")) == MEANT["orlib"]
    assert numbers(load(text.replace("60", "capacity"))) == MEANT["orlib"]


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("orlib", " 6.5", "", "should hold 18 numbers, and it holds 17"),
        ("orlib", "7.5", "-1", 'tiny, line 2, fixed_cost: "-1" is not allowed'),
        ("orlib", "6.5", "6_5", 'line 9, outbound_cost: "6_5" is not allowed'),
        ("orlib", "6.5", "nan", 'line 9, outbound_cost: "nan" is not allowed'),
        ("orlib", "9 0\n", "9 1\0\0", "NUL byte"),
        ("orlib", " 2 4\n", "999999999 999999999\n", "the instance is too large"),
        ("ufllib", "\n2 8", "\n3 8", 'line 4: "3" stands where site 2 should start'),
        ("ufllib", "2 4 0", "0 4 0", 'the number of sites: "0" is not allowed'),
        ("scp", "3 1\n", "3 0\n", 'line 9, column: "0" is not allowed; .* from 1 to 4'),
        ("scp", "2\n3 1\n", "", "ends before the number of columns that cover row 3"),
        ("pmed", "3 4 7", "3 5 7", 'line 5, vertex: "5" is not allowed'),
        ("pmed", "3 4 7", "3 4 -7", 'line 5, length: "-7" is not allowed'),
        ("pmed", "4 5 2", "4 5 5", 'the number of medians: "5" is not allowed'),
        ("pmed", "4 5 2", "999999999 5 2", "the instance is too large"),
        *[
            ("tsplib", "EUC_2D", kind, f'line 4, EDGE_WEIGHT_TYPE: "{kind}" is not read')
            for kind in ("GEO", "ATT", "EXPLICIT", "MAN_2D", "EUC_3D")
        ],
        ("tsplib", "EDGE_WEIGHT_TYPE : EUC_2D\n", "", "EDGE_WEIGHT_TYPE is missing"),
        ("tsplib", ": TSP", ": CVRP", 'TYPE: "CVRP" is not read'),
        ("tsplib", "EOF", "DEMAND_SECTION\n1 5", '"DEMAND_SECTION" has no place'),
        ("tsplib", "3 3 4\n", "", "should hold 9 numbers, and it holds 6"),
        ("tsplib", "3 3 4", "2 3 4", 'line 8: "2" stands where point 3 should start'),
        ("tsplib", "EOF", "EOF\n4 1 1", "text follows EOF"),
    ],
)
def test_a_damaged_file_is_refused_with_its_place(layout, old, new, message, named):
    with pytest.raises(InputError, match=message):
        load(FILES[layout].replace(old, new), layout if named else None)


def test_ceil_2d_is_rounded_down_too():
    assert numbers(load(FILES["tsplib"].replace("EUC", "CEIL"))) == MEANT["tsplib"]


def test_settings_and_tables_apply_on_top(caplog):
    unrounded = load(FILES["tsplib"], settings={"distance_rounding": "none", "max_sites": 1})
    assert netdesign.solve(unrounded).cost == pytest.approx(8**0.5 + 5)
    assert "give max_sites" not in caplog.text
    load(FILES["tsplib"])
    assert "give max_sites" in caplog.text
    assert netdesign.solve(load(FILES["pmed"], settings={"max_sites": 1})).cost == 4 + 2 + 9
    near = load(FILES["pmed"], settings={"max_distance": 6})
    assert near.delivery_cost[0, 0].tolist() == [0, 4, 6, NO]
    Path("sites.csv").write_text("site,fixed_cost\n2,1\n1,3\n")
    swapped = load(FILES["orlib"], tables={"sites": "sites.csv"})
    assert numbers(swapped) == ([1, 3], MEANT["orlib"][1][::-1])
    Path("sites.csv").write_text("site,fixed_cost\n1,3\n")
    with pytest.raises(InputError, match='"2" is not a known site'):
        load(FILES["orlib"], tables={"sites": "sites.csv"})


def test_vertices_with_no_path_have_no_lane():
    instance = load("3 1 2\n1 3 2.5\n")
    assert numbers(instance)[1] == [[0, NO, 2.5], [NO, 0, NO], [2.5, NO, 0]]


@pytest.mark.parametrize("scale", [1, 0.125, 2**24 + 1])
def test_shortest_paths_agree_with_floyd_and_warshall(scale):
    rng = np.random.default_rng(0)
    for vertices, edges in (1, 1), (9, 6), (20, 60), (150, 300):
        tails, heads = rng.integers(vertices, size=(2, edges))
        lengths = rng.integers(0, 50, edges) * float(scale)
        table = np.full((vertices, vertices), NO)
        for tail, head, length in zip(tails, heads, lengths, strict=True):
            table[tail, head] = table[head, tail] = length
        np.fill_diagonal(table, 0)
        for via in range(vertices):
            table = np.minimum(table, table[:, [via]] + table[[via]])
        assert shortest_paths(vertices, tails, heads, lengths).tolist() == table.tolist()


def test_the_flag_reaches_the_reader(cli):
    Path("tiny").write_text(" ".join(FILES["scp"].split()))
    assert json.loads(cli("solve", "tiny", "--layout", "scp", "--json").stdout)["cost"] == 5
    run = cli("solve", "tiny")
    assert (run.returncode, "give --layout" in run.stderr) == (2, True)


@pytest.mark.parametrize("folder", ["holmberg", "yang", "delmaire"])
def test_the_published_capacitated_files_are_never_read_as_orlib(cases, folder, assert_same):
    layout = "delmaire" if folder == "delmaire" else "holmberg"
    files = list((cases("classics") / folder).glob("p*"))
    assert files
    for file in files:
        assert_same(netdesign.load(file), netdesign.load(file, layout=layout))
        with pytest.raises(InputError, match=f"laid out as {layout}"):
            netdesign.load(file, layout="orlib")
