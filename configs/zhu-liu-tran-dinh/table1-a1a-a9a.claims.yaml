paper: Zhu, Liu and Tran-Dinh (2020)
caveat: >-
  Our copy of the paper has no formulas, so the method, the loss and the settings (lambda = 0.01, 1000
  iterations, the grids) are reconstructions, and a difference may be ours. Mirror-Prox takes the place of the
  paper's Mirror Descent. Every method gets the best of five settings.
claims:
  - {source: Table 1, claim: "The gaps match, to a factor of 10", paper: 6 values, table: table1, measure: gap, within: 10}
  - {source: Table 1, claim: "Variant 4 has the smallest gap", measure: gap, solver: v4,
     beats: [v1, v2, v3, APD, Mirror-Prox]}
  - {source: Section 5.1, claim: "Variants 1 and 3, which ignore strong convexity, do worse than the other four methods",
     measure: gap, solver: [v2, v4, APD, Mirror-Prox], beats: [v1, v3]}
