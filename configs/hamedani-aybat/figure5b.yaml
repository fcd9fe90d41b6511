name: figure5b
description: Figure 5b, the same on SIDO0.
problem: {kind: kernel_svm, dataset: {name: sido0, rows: 2000}, penalty: l2, lambda: 1, train_fraction: 0.8}
solvers:
  - {method: apd, label: APD1}
  - {method: apd, label: APD2, accelerate: true}
  - {method: apd, label: APD2-restart, accelerate: true, restart: 500}
  - {method: mirror_prox, label: Mirror-Prox}
  - {method: clarabel, label: Clarabel, history: true}
  - {method: ecos, label: ECOS, history: true}
replications: 2
stop: {seconds: 12}
stand_in: Clarabel and ECOS, for SeDuMi and SDPT3.
reduced: the first 2000 rows, 2 replications and 12 s; the paper has 6339 rows, 10 replications and over 2000 s.
full: {problem.dataset.rows: 6339, replications: 10, stop.seconds: 2000}
figures:
  - {name: figure5b, title: "Figure 5b: l2 soft margin", measure: solution_error, axis: seconds, x_scale: linear}
