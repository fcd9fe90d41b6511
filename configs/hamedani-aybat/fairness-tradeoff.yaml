name: fairness-tradeoff
description: The error of the fair regression against zeta. Not a figure of the paper.
problem:
  kind: fair_regression
  dataset: communities_crime
  zeta: [0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9]
solvers: [auto]
replications: 10
stop: {tolerance: 1e-8}
figures:
  - {name: error-by-zeta, title: The price of fairness, measure: [train_mse, test_mse], axis: zeta}
