"""The problem families that a config can name."""

from saddlebench.problems.fair_regression import fair_regression
from saddlebench.problems.family import Family
from saddlebench.problems.kernel_svm import kernel_svm
from saddlebench.problems.linear_families import elastic_net, logistic, ridge, sparse_svm
from saddlebench.problems.qcqp_family import qcqp
from saddlebench.problems.simplex_game import simplex_game
from saddlebench.problems.smoothed_penalty import smoothed_penalty
from saddlebench.problems.worst_case_logistic import worst_case_logistic

FAMILIES: dict[str, Family] = {
    family.build.__name__: family
    for family in (
        kernel_svm,
        qcqp,
        fair_regression,
        worst_case_logistic,
        simplex_game,
        smoothed_penalty,
        ridge,
        elastic_net,
        logistic,
        sparse_svm,
    )
}
