name: table1-a1a-a9a
description: Table 1 and Figure 1, the worst-case logistic loss on a1a-a9a.
problem: {kind: worst_case_logistic, dataset: a1a-a9a, lambda: 0.01, standardize: false}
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
  - {name: figure1, title: "Figure 1, left", measure: gap}
tables:
  - name: table1
    title: "Table 1: a1a-a9a"
    at: [1000]
    measure: [gap, seconds]
    paper:
      v1: {a1a-a9a: {gap: [5.3e-3]}}
      v2: {a1a-a9a: {gap: [3.4e-4]}}
      v3: {a1a-a9a: {gap: [3.9e-3]}}
      v4: {a1a-a9a: {gap: [1.8e-4]}}
      APD: {a1a-a9a: {gap: [4.2e-4]}}
      Mirror-Prox: {a1a-a9a: {gap: [2.9e-4]}}
