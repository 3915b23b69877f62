"""Utilisation, handling and split zones are in every output of an instance that has them."""

import json
import math
import re
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from netdesign import Design, load_result
from netdesign.files.assignments import load_assignments
from netdesign.reports.capacities import capacities


def rows(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def test_the_summary_says_what_is_full_and_what_is_split(limited):
    found = rows(str(limited))
    assert ["1 of 3 limits binds."] in found
    assert ["S", "site", "16", "16", "100.0%", "full"] in found
    assert ["T", "site", "10", "40", "25.0%"] in found
    assert ["port", "supplier", "26", "52", "50.0%"] in found
    assert ["b", "S 40.0%, T 40.0%, unserved 20.0%"] in found
    assert ["T", "b (part), c"] in found
    assert ["Handling at sites", "1,800"] in [row[:2] for row in found]


def test_an_overload_is_never_shown_as_merely_full(limited):
    design = Design.from_assignments(limited.instance, {"a": "S", "b": "S", "c": "T"})
    found = rows(str(replace(limited, design=design)))
    assert ["S", "site", "25", "16", "156.2%", "overloaded"] in found


def test_a_limit_binds_if_it_leaves_a_zone_unserved_in_an_outage(awkward):
    """The first site ships 16, and 36 in the flood; tea costs less delivered than unserved."""
    instance = awkward.instance.replace(
        site_capacity=[50, math.inf], outbound_rate=1e-9, order_cost=0
    )
    design = replace(awkward.design, instance=instance)
    [flood] = [row for row in replace(awkward, design=design).utilisation if row.load > 16]
    assert (flood.scenario, flood.load) == ("<u>flood</u>", 36)
    assert flood.no_room_for == f"zone {instance.zones[2]}"
    columns = capacities(instance, replace(awkward, design=design).utilisation).columns
    assert (columns["Used"], columns["Most in an outage"]) == (["32.0%"], ["72.0%"])
    assert columns["Binds"][0].endswith(', in "<u>flood</u>"')


def test_the_tables_share_out_the_units(limited):
    tables = limited.to_frames()
    parts = tables["assignments"].query("zone == 'b'").fillna({"site": "", "distance": 0})
    assert parts["site"].tolist() == ["", "S", "T"]
    assert parts["share"].tolist() == [0.2, 0.4, 0.4]
    assert parts["units"].tolist() == pytest.approx([300, 600, 600])
    assert parts["distance"].tolist() == pytest.approx([0, 4, math.hypot(20, 4)])
    assert tables["open_sites"]["throughput"].tolist() == pytest.approx([1600, 1000])
    assert tables["utilisation"]["utilisation"].tolist() == pytest.approx([1, 0.25, 0.5])
    assert tables["utilisation"]["binds"].tolist() == [True, False, False]
    assert tables["period_costs"][["handling", "unserved"]].values.tolist() == [[1800, 15000]]


def test_an_instance_without_these_fields_has_no_trace_of_them(plain, tmp_path):
    plain.save(tmp_path / "tables")
    plain.save(tmp_path / "design.json")
    files = [tmp_path / "design.json", *(tmp_path / "tables").iterdir()]
    text = "".join(file.name + file.read_text(encoding="utf-8") for file in files)
    assert not re.search("share|handling|utilisation|site_multipliers", text)
    assert not re.search("capacit|handling|split", str(plain), re.IGNORECASE)


def test_a_folder_keeps_no_stale_utilisation_but_keeps_a_users_own(plain, limited, tmp_path):
    file = tmp_path / "utilisation.csv"
    file.write_text("mine")
    plain.save(tmp_path)
    assert file.read_text() == "mine"
    limited.save(tmp_path)
    plain.save(tmp_path)
    assert len(file.read_text(encoding="utf-8").splitlines()) == 1


@pytest.mark.parametrize("name", ["design.json", "design.xlsx", "design"])
def test_shares_come_back_from_each_form(limited, tmp_path, name):
    limited.save(tmp_path / name)
    read = load_assignments(tmp_path / name, limited.instance)
    read = read.assignments() if isinstance(read, Design) else read
    expected = [("a", "S", 1), ("b", None, 0.2), ("b", "S", 0.4), ("b", "T", 0.4), ("c", "T", 1)]
    assert [(row.zone, row.site, row.share) for row in read] == expected


def test_the_solution_file_has_handling_and_utilisation(limited, tmp_path):
    limited.save(tmp_path / "design.json")
    content = json.loads((tmp_path / "design.json").read_text())
    assert content["breakdown"]["handling"] == pytest.approx(1800)
    assert [row["load"] for row in content["utilisation"]] == pytest.approx([16, 10, 26])
    assert load_result(tmp_path / "design.json", limited.instance).breakdown == limited.breakdown


def test_geojson_has_a_lane_for_each_share(limited, tmp_path):
    instance = limited.instance.replace(geographic=True)
    design = replace(limited.design, instance=instance)
    replace(limited, instance=instance, design=design).save(tmp_path / "map.geojson")
    found = [
        f["properties"] for f in json.loads((tmp_path / "map.geojson").read_text())["features"]
    ]
    lanes = [(p["site"], p["zone"], p["share"], p["units"]) for p in found if "distance" in p]
    assert lanes == [
        ("S", "a", 1, 1000),
        ("S", "b", 0.4, 600),
        ("T", "b", 0.4, 600),
        ("T", "c", 1, 400),
    ]
    assert [p.get("utilisation") for p in found if p["kind"] == "site"] == [1, 0.25, None]


def test_the_figure_dashes_the_lanes_of_a_split_zone(limited):
    axes = limited.plot(Figure().subplots())
    [dashed] = [c for c in axes.collections if list(c.get_linewidth()) == [1.5]]
    assert [lane.tolist() for lane in dashed.get_segments()] == [
        [[0, 0], [0, 4]],
        [[20, 0], [0, 4]],
    ]
