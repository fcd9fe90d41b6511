"""Settings for one instance, tuning on other replications, stand-ins, and configs that extend others."""

import json
from pathlib import Path

import pandas as pd
import pytest
from support import SMALL_CONFIG, plan_of, write

import saddlebench as sb
from saddlebench.experiment.tuning import best_member

TUNED = """
name: tuned
problem: {kind: kernel_svm, dataset: {name: heart, rows: 40}, penalty: l2}
solvers:
  - {method: apd, label: A, lipschitz_scale: [0.5, 1, 4], step_ratio: [1, 10], best_of: residual}
  - mirror_prox
reference: none
replications: 2
tuning_replications: 1
stop: {iterations: 30}
"""
TWO_SETS = """
problem: {kind: kernel_svm, dataset: [sonar, heart], C: [1, 2]}
solvers:
  - {method: apd, balance: [1, 2], lipschitz_scale: 0.1, on_instance: {sonar: {lipschitz_scale: 1}}}
"""


def test_settings_are_chosen_on_other_replications_and_only_the_best_is_scored(cli):
    config = write("c.yaml", TUNED)
    cli("run", config)
    results = sb.load_results("results/tuned")
    tuning, scored = (results.summary.query(rule) for rule in ("replication < 0", "replication >= 0"))
    assert len(tuning) == 6
    best = tuning.solver[tuning.residual.idxmin()]
    assert scored.solver.tolist() == [best, "mirror_prox"] * 2
    same_setting = results.summary[results.summary.solver == best]
    assert same_setting.objective.is_unique  # three different splits
    assert results.model(solver=best, replication=-1).kernel_weights.sum() == pytest.approx(1)
    assert pd.read_csv("results/tuned/tables/overview.csv").solver.tolist() == [best, "mirror_prox"]
    assert Path("results/tuned/figures/who-wins.png").exists()
    assert "0 of 10 runs to do" in cli("run", config)
    assert "2 of 12 runs to do" in cli("run", config, "--set", "replications=3")


def test_a_run_that_gave_up_early_does_not_win_by_its_cost():
    def ended(status, calls, residual):
        return [{"status": status, "oracle_calls": calls, "residual": residual, "objective": 0.0}]

    members = {
        "blew up": ended("diverged", 3, None),
        "gave up": ended("stalled", 5, 1.0),
        "far": ended("iteration_limit", 100, 1e-1),
        "near": ended("iteration_limit", 100, 1e-3),
    }
    assert best_member(members, "oracle_calls") == "near"
    assert best_member(members | {"done": ended("converged", 90, 1e-2)}, "oracle_calls") == "done"


@pytest.mark.parametrize("limit", ["time_limit", "iteration_limit"])
def test_a_member_that_was_always_cut_short_does_not_win_by_its_cost(limit):
    def runs(status, calls):
        return [{"status": status, "objective": 1.0, "oracle_calls": calls, "residual": 1 / calls}]

    members = {"cut short": runs(limit, 10), "arrives": runs("converged", 50), "broken": runs("diverged", 5)}
    assert best_member(members, "oracle_calls") == "arrives"
    del members["arrives"]
    assert best_member(members, "oracle_calls") == "cut short"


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


def test_a_config_extends_another_and_mistakes_are_placed_in_their_own_file(here):
    write("base.yaml", SMALL_CONFIG)
    config = plan_of("extends: base.yaml\nproblem: {lambda: 3}\nsolvers: [auto]").config
    assert (config.name, config.replications, config.solvers) == ("config", 2, [{"method": "auto"}])
    assert (config.problem["penalty"], config.problem["lambda"]) == ("l2", 3)
    with pytest.raises(sb.InputError, match=r"config.yaml, line 2: problem.lambda"):
        plan_of("extends: base.yaml\nproblem: {lambda: -3}")
    write("base.yaml", SMALL_CONFIG.replace("l2", "l3"))
    with pytest.raises(sb.InputError, match=r"base.yaml, line 2: problem.penalty"):
        plan_of("extends: base.yaml\nproblem: {lambda: 3}")


@pytest.mark.parametrize(
    ("base", "words"),
    [("config.yaml", "without end"), ("gone.yaml", "no file"), ("../config.yaml", "no file")],
)
def test_a_base_that_cannot_be_used_is_refused(here, base, words):
    with pytest.raises(sb.InputError, match=f"line 1: extends: .*{words}"):
        plan_of(f"extends: {base}")


def test_names_and_labels_stay_as_typed(here):
    text = """
    name: 12e345
    problem: {kind: qcqp, n: 05}
    solvers: [{method: auto, label: 1.10}, {method: apdb, label: 4731e02}, {method: pegm, label: TRUE}]
    figures: [{name: 007, measure: residual, solvers: [1.10]}]
    """
    found = plan_of(text)
    assert (found.config.name, found.config.figures[0].name, found.config.problem["n"]) == (
        "12e345",
        "007",
        5,
    )
    assert [solver.label for solver in found.solvers] == ["1.10", "4731e02", "TRUE"]
    changed = plan_of(text, "name=1e3", "solvers.1.label=2.50")
    assert (changed.config.name, changed.solvers[1].label) == ("1e3", "2.50")


def test_a_refused_file_in_a_pattern_costs_only_its_own_runs(cli):
    write("good.mps", "NAME a\nROWS\n N cost\nCOLUMNS\n x cost -2\nBOUNDS\n UP b x 3\nENDATA\n")
    write("bad.mps", "NAME a\nROWS\n Q what\n")
    config = write("c.yaml", "problem: {kind: qcqp, file: '*.mps'}\nsolvers: [auto]")
    assert "a refused file" in cli("run", config, status=1)
    bad, good = sb.load_results("results/c").summary.itertuples()
    assert (bad.status, good.status, good.objective) == ("failed", "converged", pytest.approx(-6))
    assert "bad.mps, line 3" in bad.message
    assert "bad.mps, line 3" in cli("run", config, "--set", "problem.file=bad.mps", status=2)
