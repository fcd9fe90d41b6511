"""Small things that several test files use."""

import textwrap
from pathlib import Path

import numpy as np

import saddlebench as sb
from saddlebench.data.spec import DatasetSpec
from saddlebench.options import validate
from saddlebench.problems.registry import FAMILIES
from saddlebench.solvers.driver import drive
from saddlebench.solvers.registry import METHODS
from saddlebench.solvers.result import Record, Stop

SMALL_CONFIG = """
name: small
problem: {kind: kernel_svm, dataset: {name: heart, rows: 60}, penalty: l2}
solvers: [apd, mirror_prox]
replications: 2
stop: {iterations: 50}
"""


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def build(kind, seed=0, **options):
    """An instance, as a config would describe it."""
    family = FAMILIES[kind]
    return family.build(np.random.default_rng(seed), **dict(validate(family.options, options)))


def load(name):
    return DatasetSpec(name=name).load()


def small_svm(penalty="l1", rows=40, **options):
    data = load("heart")
    return sb.KernelSVM.from_data(data.features[:rows], data.target[:rows], penalty=penalty, **options)


def run(problem, method, stop, reference=None, every=None, **options):
    """Through the driver, with a reference."""
    chosen = validate(METHODS[method].options, options)
    return drive(problem, METHODS[method], chosen, Stop(**stop), Record(every=every), reference)
