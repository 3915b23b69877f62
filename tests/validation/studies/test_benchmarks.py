"""The benchmarks' tables, and that memory grows no faster than the data."""

import csv

import pytest

from validation.studies.benchmarks.scale import Size, measure, scale


def test_the_race_gives_each_time_and_its_ratio(cli, tmp_path):
    assert cli("generate", "--zones", 5, "--out", "tiny.json").returncode == 0
    run = cli("benchmark", "race", "tiny.json", "--out", "race", "--plots", "")
    assert run.returncode == 0, run.stderr
    with (tmp_path / "race" / "times.csv").open(encoding="utf-8-sig") as file:
        [row] = csv.DictReader(file)
    for rival in "linearized", "conic":
        ratio = float(row[f"{rival}_ratio"].replace(",", ""))
        assert ratio == pytest.approx(float(row[rival]) / float(row["auto"]), rel=0.1, abs=0.1)


def test_a_size_that_fails_keeps_its_row():
    sizes = [Size("random-lead", 30, 10, 0, 1e-4), Size("random-lead", 10**7, 10**6, 0, 1e-4)]
    solved, refused = scale(sizes).tables["sizes"].rows
    assert solved["gap"] <= 1e-4
    assert (refused["gap"], "too large" in refused["note"]) == (None, True)


@pytest.mark.parametrize("field", ["zones", "scenarios"])
def test_ten_times_the_data_takes_at_most_ten_times_the_memory(field):
    small = Size("site-outages", 100, 30, 8, 0.01)
    large = small._replace(**{field: 10 * getattr(small, field)})
    less, more = (measure(size, 60, 1)["megabytes"] for size in (small, large))
    assert 2 * less < more <= 10 * less
