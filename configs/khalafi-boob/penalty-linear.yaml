name: penalty-linear
description: LPD against ALPD, on a smoothed penalty of linear constraints.
problem: {kind: smoothed_penalty, constraints: linear, n: 100, m: 100, q: [2, 1, inf]}
solvers:
  - {method: lpd, label: LPD}
  - {method: alpd, label: ALPD, policy: authors}
  - {method: alpd, label: ALPD prox-g, policy: authors, prox_g: true}
  - {method: alpd, label: ALPD (tight steps), policy: tight}
  - {method: alpd, label: ALPD (theorem's steps), policy: theorem}
replications: 10
stop: {iterations: 100}
record: {every: 5}
figures:
  - name: lpd-alpd
    title: LPD against ALPD
    measure: [gap, solution_error, dual_solution_error]
    x_scale: linear
