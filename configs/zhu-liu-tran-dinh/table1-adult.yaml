name: table1-adult
description: Table 1 and Figure 1, the worst-case logistic loss on ten blocks of adult.
problem: {kind: worst_case_logistic, dataset: adult, blocks: 10, lambda: 0.01, standardize: false}
solvers:
  - {method: zlt, label: v1, variant: 1, rho: [0.001, 0.01, 0.1, 1, 10], best_of: gap}
  - {method: zlt, label: v2, variant: 2, rho: [0.001, 0.01, 0.1, 1, 10], best_of: gap}
  - {method: zlt, label: v3, variant: 3, rho: [0.001, 0.01, 0.1, 1, 10], best_of: gap}
  - {method: zlt, label: v4, variant: 4, rho_scale: [0.5, 1, 2, 4, 8], best_of: gap}
  - {method: apd, label: APD, accelerate: true, output: average, lipschitz_scale: [0.01, 0.03, 0.1, 0.3, 1], best_of: gap}
  - {method: mirror_prox, label: Mirror-Prox, output: average, lipschitz_scale: [0.01, 0.03, 0.1, 0.3, 1], best_of: gap}
reference: none
stop: {iterations: 1000}
record: {every: 250, at: [3, 10, 30, 100]}
stand_in: ten random blocks of adult, for the LIBSVM sets.
figures:
  - {name: figure1, title: "Stand-in for Figure 1: adult", measure: gap}
tables:
  - name: table1
    title: "Table 1: adult, a stand-in"
    at: [1000]
    measure: [gap, seconds]
