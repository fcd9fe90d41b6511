paper: Hamedani and Aybat (2021)
caveat: >-
  The paper does not give zeta; here it is 0.1. Its text does not rank the two methods on this problem; the row tests its general conclusion.
claims:
  - {source: Figure 7, claim: "APDB is closer than PEGM after 30000 gradient calls (neither reaches 1e-6)",
     measure: convex_error, solver: APDB, beats: PEGM}
