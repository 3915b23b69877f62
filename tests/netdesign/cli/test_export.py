"""`netdesign export`."""

import pyscipopt
import pytest

import netdesign
from validation import exhaust


def test_the_file_gives_the_optimum_of_the_instance_as_set(cli, tmp_path):
    run = cli("export", "france-10", "--out", "model.lp", "--set", "max_sites=1")
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "Wrote model.lp\n")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "model.lp"))
    scip.optimize()
    optimum = exhaust(netdesign.load("france-10").replace(max_sites=1)).cost
    assert scip.getObjVal() == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["france-10", "--out", "model.nl"], "end the name in .lp or .mps"),
        (["france-10", "--out", "arrays.txt", "--method", "conic"], "hold no model"),
        (["france-100", "--out", "model.mps", "--method", "enumerated"], "1.27e+32 columns"),
    ],
)
def test_a_refusal_writes_nothing(cli, tmp_path, arguments, message):
    run = cli("export", *arguments)
    assert run.returncode == 2
    assert message in run.stderr
    assert not list(tmp_path.iterdir())
