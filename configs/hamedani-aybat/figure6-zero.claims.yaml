paper: Hamedani and Aybat (2021)
caveat: >-
  The paper gives neither the start, nor APDB's constants (here 0.4, 0 and 0.5, y first), nor LALM's penalty
  (here 0.1). A run that has not reached 1e-8 after 20000 calls is counted with 20000.
claims:
  - {source: Figure 6, claim: APDB reaches 1e-8 in fewer gradient calls than PEGM,
     measure: oracle_calls, solver: APDB1, beats: PEGM}
  - {source: Figure 6, claim: APDB reaches 1e-8 in fewer gradient calls than LALM,
     measure: oracle_calls, solver: APDB1, beats: LALM}
  - {source: Figure 6, claim: "With strong convexity, APDB2 needs fewer calls than APDB1",
     measure: oracle_calls, instances: strongly_convex=true, solver: APDB2, beats: APDB1}
