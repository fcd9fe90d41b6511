"""Several problems in one config, as a list or as a pattern of files."""

import pytest
from support import plan_of, write

import saddlebench as sb
from saddlebench.errors import InputError

pytestmark = pytest.mark.usefixtures("here")


def names(problem):
    plan = plan_of(f"problem: {problem}\nsolvers: [apdb]")
    return [instance.name for instance in plan.instances]


def test_instances_are_named_by_label_or_kind():
    svm = "kind: kernel_svm, dataset: heart"
    assert names(f"[{{{svm}}}]") == ["heart"]
    assert names(f"[{{{svm}, C: [1, 2]}}, {{kind: qcqp}}, {{kind: qcqp}}, {{{svm}, label: 1.10}}]") == [
        "kernel_svm, heart, C=1",
        "kernel_svm, heart, C=2",
        "qcqp",
        "qcqp #2",
        "1.10",
    ]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ("[]", "line 1: problem: .*or a list of such mappings"),
        ("[qcqp]", "line 1: problem: .*or a list of such mappings"),
        ("\n  - {kind: qcqp}\n  - {kind: qcqp, n: 0}", r"line 3: problem\[1\].n"),
        ("\n  - {kind: qcqp}\n  - {kind: qcqp, label: [a, b]}", r"line 3: problem\[1\].label"),
    ],
)
def test_a_wrong_entry_is_named(problem, message):
    with pytest.raises(InputError, match=message):
        names(problem)


def test_a_refused_file_in_a_pattern_costs_only_its_own_runs(cli):
    write("good.mps", "NAME a\nROWS\n N cost\nCOLUMNS\n x cost -2\nBOUNDS\n UP b x 3\nENDATA\n")
    write("bad.mps", "NAME a\nROWS\n Q what\n")
    config = write("c.yaml", "problem: {kind: qcqp, file: '*.mps'}\nsolvers: [auto]")
    assert "a refused file" in cli("run", config, status=1)
    bad, good = sb.load_results("results/c").summary.itertuples()
    assert (bad.status, good.status, good.objective) == ("failed", "converged", pytest.approx(-6))
    assert "bad.mps, line 3" in bad.message
    assert "bad.mps, line 3" in cli("run", config, "--set", "problem.file=bad.mps", status=2)
