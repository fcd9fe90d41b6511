name: table1-covtype
description: Table 1, the worst-case logistic loss on covtype.
problem: {kind: worst_case_logistic, dataset: covtype, blocks: 10, lambda: 0.01, standardize: false}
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
    title: "Table 1: covtype"
    at: [1000]
    measure: [gap, seconds]
    paper:
      v1: {covtype: {gap: [1.3e-2]}}
      v2: {covtype: {gap: [3.3e-5]}}
      v3: {covtype: {gap: [2.1e-3]}}
      v4: {covtype: {gap: [6.4e-5]}}
      APD: {covtype: {gap: [3.0e-5]}}
      Mirror-Prox: {covtype: {gap: [1.4e-4]}}
