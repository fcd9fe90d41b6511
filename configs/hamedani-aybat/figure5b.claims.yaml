paper: Hamedani and Aybat (2021)
caveat: >-
  Clarabel and ECOS take the place of SeDuMi and SDPT3, which need MATLAB. Their curves show their own time,
  without CVXPY's. All methods get a fixed time, not that of the slower conic solver.
claims:
  - {source: Figure 5b, claim: APD2-restart reaches low accuracy (1e-1 in x) before the interior-point solvers,
     measure: solution_error, reach: 1e-1, cost: seconds, solver: APD2-restart, beats: [Clarabel, ECOS]}
  - {source: Figure 5b, claim: APD2-restart reaches medium accuracy (1e-2 in x) before them,
     measure: solution_error, reach: 1e-2, cost: seconds, solver: APD2-restart, beats: [Clarabel, ECOS]}
  - {source: Figure 5b, claim: APD2-restart reaches 1e-1 in x sooner than Mirror-Prox,
     measure: solution_error, reach: 1e-1, cost: seconds, solver: APD2-restart, beats: Mirror-Prox}
