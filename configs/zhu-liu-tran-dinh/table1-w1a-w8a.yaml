name: table1-w1a-w8a
description: Table 1, the worst-case logistic loss on w1a-w8a.
problem: {kind: worst_case_logistic, dataset: w1a-w8a, lambda: 0.01, standardize: false}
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
figures:
  - {name: figure1, title: "Table 1 by iteration", measure: gap}
tables:
  - name: table1
    title: "Table 1: w1a-w8a"
    at: [1000]
    measure: [gap, seconds]
    paper:
      v1: {w1a-w8a: {gap: [1.5e-3]}}
      v2: {w1a-w8a: {gap: [3.7e-4]}}
      v3: {w1a-w8a: {gap: [1.1e-3]}}
      v4: {w1a-w8a: {gap: [1.0e-4]}}
      APD: {w1a-w8a: {gap: [1.8e-4]}}
      Mirror-Prox: {w1a-w8a: {gap: [5.1e-4]}}
