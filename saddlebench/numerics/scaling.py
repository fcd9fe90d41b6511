"""Diagonal scaling of a constraint matrix beside a Hessian."""

import numpy as np
from scipy import sparse

from saddlebench.numerics.arrays import Matrix, Vector


def equilibrate(hessian: Matrix, jacobian: Matrix, rounds: int = 10) -> tuple[Vector, Vector]:
    """Ruiz's scaling of [[H, J'], [J, 0]]: factors for the variables and the rows that bring each
    row's largest entry near 1.
    """
    n, whole = (
        hessian.shape[0],
        sparse.coo_array(sparse.block_array([[hessian, jacobian.T], [jacobian, None]])),
    )
    factors, sizes = np.ones(whole.shape[0]), np.abs(whole.data)
    for _ in range(rounds):
        largest = np.zeros(len(factors))
        np.maximum.at(largest, whole.row, sizes * factors[whole.row] * factors[whole.col])
        factors /= np.sqrt(np.where(largest > 0, largest, 1.0))
    return factors[:n], factors[n:]


def balance_sums(jacobian: Matrix, columns: Vector, rows: Vector) -> tuple[Vector, Vector]:
    """Refine factors as Pock and Chambolle (2011) do, so that the scaled matrix has norm at most 1."""
    sizes = abs(jacobian)
    sums = columns * (rows @ sizes), rows * (sizes @ columns)
    return columns / np.sqrt(np.where(sums[0] > 0, sums[0], 1.0)), rows / np.sqrt(
        np.where(sums[1] > 0, sums[1], 1.0)
    )
