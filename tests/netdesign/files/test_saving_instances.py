"""Saving and loading changes nothing."""

import csv
from pathlib import Path

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance, Scenario
from netdesign.problem.instance import FIELDS

NAMES = [
    *["A", "a", "1", "1.0", "01234", "NA", "none", "default", "Total", "zone", "site", "value"],
    *["=1+1", "'=1", "-", "@x", "<script>", "<r>x</r>", "[red]", '["A"]', "A; a", "a,b", "a|b"],
    *[" A", "A ", "", "a\nb", "a\tb", '"', "'", "_x000D_", "```", "é", "e\u0301", "東京", "\ud800"],
    *["\0", "sep=;", "#N/A", "1e3", "TRUE", "a  b", "a b", "\ufeffA"],
]


def random_instance(seed):
    """Each field is absent, constant, or varies along any of its axes, with gaps."""
    rng = np.random.default_rng(seed)
    sizes = {axis: int(rng.integers(1, 5)) for axis in ("zone", "site", "supplier", "product")}

    def names(count):
        return [NAMES[n] for n in rng.choice(len(NAMES), count, replace=False)]

    given = {f"{axis}s": names(size) for axis, size in sizes.items()}
    for name, field in FIELDS.items():
        if name.endswith("_coordinates"):
            given[name] = rng.uniform(-90, 90, (sizes[field.axes[0]], 2))
            continue
        if field.default is not None and name != "outbound_rate" and rng.random() < 0.4:
            continue
        shape = [sizes[axis] if rng.random() < 0.6 else 1 for axis in field.axes]
        values = rng.uniform(field.low, 1, shape)
        if field.high > 1:
            values = (values * 10.0 ** rng.integers(-9, 20)).round(rng.choice([0, 3, 30]))
        if field.default is not None and name != "outbound_rate":
            values[rng.random(shape) < rng.choice([0, 0.3, 0.9])] = field.default
        if field.infinite:
            values[rng.random(shape) < rng.choice([0, 0.3, 1])] = np.inf
        given[name] = values

    def some(axis):
        return tuple(name for name in given[axis] if rng.random() < 0.5)

    count = int(rng.integers(4))
    chances = rng.dirichlet(np.ones(count)) if count else []
    return Instance(
        **given,
        scenarios=[
            Scenario(name, chance, some("sites"), some("suppliers"))
            for name, chance in zip(names(count), chances, strict=True)
        ],
        sampled=bool(count and rng.random() < 0.3),
        status=rng.choice(["candidate", "open", "closed"], sizes["site"]),
        site_group=[rng.choice([None, *names(2)]) for _ in given["sites"]],
        split_demand=bool(rng.random() < 0.5),
        geographic=bool(rng.random() < 0.5),
        distance_unit=str(rng.choice(["km", "miles"])),
        days_per_year=rng.choice([250, 150, 365.25]),
        outage_days_per_year=rng.choice([150, 0, 1.125]),
        max_distance=rng.choice([None, 0, 5000.5]),
        min_sites=rng.choice([None, 0, 2]),
        max_sites=rng.choice([None, 3]),
        distance_rounding=str(rng.choice(["none", "down"])),
        outage_accounting=str(rng.choice(["added", "within_year"])),
        currency=rng.choice([None, "€", "k$ (2024)", "=1+1", "none"]),
    )


@pytest.mark.parametrize(("suffix", "seeds"), [(".json", 100), ("", 80), (".xlsx", 40)])
def test_saving_and_loading_changes_nothing(suffix, seeds, assert_same):
    for seed in range(seeds):
        instance = random_instance(seed)
        names = [*instance.zones, *instance.sites, *instance.suppliers, *instance.products]
        if suffix == ".json" and "" in names + [scenario.name for scenario in instance.scenarios]:
            with pytest.raises(InputError, match="a name is empty"):
                netdesign.save(instance, "empty.json")
            continue
        netdesign.save(instance, f"seed{seed}{suffix}")
        assert_same(netdesign.load(f"seed{seed}{suffix}"), instance)


@pytest.mark.parametrize("path", ["net.json", "net", "net.xlsx"])
def test_an_instance_without_names_or_coordinates(path, assert_same):
    costs = [[1, np.inf], [3, 2.125]]
    instance = Instance(demand_mean=[1, 2], fixed_cost=[5, 9], outbound_cost=costs)
    netdesign.save(instance, path, note="=Made up")
    assert_same(netdesign.load(path), instance)


def test_a_name_is_never_written_as_a_formula():
    netdesign.save(Instance(zones=["=1+1"], demand_mean=1, fixed_cost=1, outbound_cost=1), "net")
    with Path("net/zones.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [["zone"], ["'=1+1"]]


def test_a_folder_with_another_instances_table_is_left_alone():
    netdesign.save(netdesign.load("france-outages"), "net")
    before = {file: file.read_bytes() for file in Path("net").iterdir()}
    with pytest.raises(InputError, match="would be read as part of the instance"):
        netdesign.save(netdesign.load("france-10"), "net")
    assert {file: file.read_bytes() for file in Path("net").iterdir()} == before


@pytest.mark.parametrize(
    ("path", "message"), [("net.ods", r"cannot be written as \.ods"), ("no/net.json", "not exist")]
)
def test_a_bad_target_is_refused(path, message):
    with pytest.raises(InputError, match=message):
        netdesign.save(netdesign.load("france-10"), path)
    assert not list(Path().iterdir())
