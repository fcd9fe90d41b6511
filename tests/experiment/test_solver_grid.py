"""A solver's options for one instance, and solvers that stand in for others."""

import json

import pytest
from support import plan_of, write

import saddlebench as sb

TWO_SETS = """
problem: {kind: kernel_svm, dataset: [sonar, heart], C: [1, 2]}
solvers:
  - {method: apd, balance: [1, 2], lipschitz_scale: 0.1, on_instance: {sonar: {lipschitz_scale: 1}}}
"""


def test_an_option_can_differ_on_one_instance(here):
    runs = plan_of(TWO_SETS).runs
    scales = {(run.instance.name, run.solver.options["lipschitz_scale"]) for run in runs}
    assert scales == {("sonar, C=1", 1), ("sonar, C=2", 1), ("heart, C=1", 0.1), ("heart, C=2", 0.1)}
    assert [run.solver.options["balance"] for run in runs] == [1, 2] * 4
    plain = plan_of(TWO_SETS.replace(", on_instance: {sonar: {lipschitz_scale: 1}}", "")).runs
    assert [a.key == b.key for a, b in zip(runs, plain, strict=True)] == [False] * 4 + [True] * 4
    assert len(plan_of(TWO_SETS, "problem.dataset=heart").runs) == 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{sonar:", "{sonr:", "line 3: .*unknown instance 'sonr'"),
        ("{lipschitz_scale: 1}", "{lipschitz: 1}", "did you mean 'lipschitz_scale'"),
        (
            "{lipschitz_scale: 1}",
            "{lipschitz_scale: -1}",
            "on_instance.sonar.lipschitz_scale: must be greater",
        ),
        ("{lipschitz_scale: 1}", "{balance: 3}", "a grid is the same on every instance"),
        ("{lipschitz_scale: 1}", "1", "expected options by instance"),
        ("balance: [1, 2]", "stands_in_for: nobody", "unknown earlier solver"),
        ("solvers:", "tuning_replications: 2\nsolvers:", "no solver is tuned"),
    ],
)
def test_mistakes_in_these_keys_are_named(here, old, new, words):
    with pytest.raises(sb.InputError, match=words):
        plan_of(TWO_SETS.replace(old, new))


def test_a_users_option_keeps_a_name_that_the_config_now_uses(here):
    write("mine.py", "def mine(problem, on_instance: int = 0):\n    yield")
    (solver,) = plan_of("problem: {kind: qcqp}\nsolvers: [{method: 'mine.py:mine', on_instance: 3}]").solvers
    assert solver.options["on_instance"] == 3


@pytest.mark.parametrize(("original", "ran"), [("scs", ["real"]), ("sedumi", ["real", "spare"])])
def test_a_stand_in_runs_only_where_its_original_cannot(here, monkeypatch, original, ran):
    monkeypatch.delenv("SADDLEBENCH_MATLAB_PATH", raising=False)
    solvers = [
        {"method": original, "label": "real"},
        {"method": "clarabel", "label": "spare", "stands_in_for": "real"},
    ]
    found = plan_of(json.dumps({"problem": {"kind": "qcqp"}, "solvers": solvers}))
    assert [solver.label for solver in found.solvers] == ran
