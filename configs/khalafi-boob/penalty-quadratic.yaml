name: penalty-quadratic
description: ALPD against Inexact ALPD, on a smoothed penalty of quadratic constraints.
problem: {kind: smoothed_penalty, constraints: quadratic, n: 100, m: 10, q: 2}
solvers:
  - {method: alpd, label: ALPD, policy: authors}
  - {method: alpd, label: ALPD prox-g, policy: authors, prox_g: true}
  - {method: inexact_alpd, label: Inexact ALPD, policy: authors}
  - {method: inexact_alpd, label: Inexact ALPD prox-g, policy: authors, prox_g: true}
replications: 10
stop: {iterations: 200}
record: {every: 10}
figures:
  - {name: inexact, title: ALPD against Inexact ALPD, measure: gap, axis: seconds, x_scale: linear}
