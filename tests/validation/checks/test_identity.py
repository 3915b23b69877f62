"""What counts as another method, when a study or a campaign resumes."""

import linecache
import sys
import types

import pytest

from netdesign import InputError, Subgradient
from validation import campaign
from validation.checks.identity import identity

SCRIPT = """
def site():
    return "{site}"

def solve(instance):
    return {{zone: site() for zone in instance.zones}}

def main():
    print("jobs: {jobs}")
"""


def test_of_a_script_only_the_code_that_the_method_names_counts(tmp_path, monkeypatch):
    def digest(**words):
        file, script = tmp_path / "script.py", types.ModuleType("__main__")
        file.write_text(SCRIPT.format(**words))
        linecache.clearcache()
        monkeypatch.setitem(sys.modules, "__main__", script)
        exec(compile(file.read_text(), file, "exec"), vars(script))
        return identity(script.solve)

    assert digest(site=1, jobs=1) == digest(site=1, jobs=8) != digest(site=2, jobs=1)


def test_a_rules_own_attributes_count():
    class Scaled(Subgradient):
        def __init__(self, factor):
            super().__init__()
            self.factor = factor

    assert identity(Scaled(1)) == identity(Scaled(1)) != identity(Scaled(2))


def test_a_campaign_does_not_resume_with_other_parameters(tmp_path):
    def bounded_by(bound):
        return lambda _: (None, None, bound)

    campaign(bounded_by(0), 1, file=tmp_path / "campaign.jsonl")
    with pytest.raises(InputError, match="other settings"):
        campaign(bounded_by(1e99), 1, file=tmp_path / "campaign.jsonl")
