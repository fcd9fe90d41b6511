paper: Zhu, Liu and Tran-Dinh (2020)
caveat: >-
  Our copy of the paper has no formulas, so the method, the game and the settings (1000 iterations, the grids)
  are reconstructions, and a difference may be ours. Mirror-Prox takes the place of the paper's Mirror
  Descent. Every method gets the best of five settings.
claims:
  - {source: Figure 2, claim: "Variant 3 ends with a smaller gap than variant 1, APD and Mirror Descent",
     measure: gap, solver: v3, beats: [v1, APD, Mirror-Prox]}
