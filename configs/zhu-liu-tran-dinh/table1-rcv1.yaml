name: table1-rcv1
description: Table 1, the worst-case logistic loss on rcv1.
problem: {kind: worst_case_logistic, dataset: rcv1, blocks: 10, lambda: 0.01, standardize: false}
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
    title: "Table 1: rcv1"
    at: [1000]
    measure: [gap, seconds]
    paper:
      v1: {rcv1: {gap: [2.1e-3]}}
      v2: {rcv1: {gap: [1.2e-4]}}
      v3: {rcv1: {gap: [6.7e-4]}}
      v4: {rcv1: {gap: [1.3e-5]}}
      APD: {rcv1: {gap: [1.5e-5]}}
      Mirror-Prox: {rcv1: {gap: [3.2e-4]}}
