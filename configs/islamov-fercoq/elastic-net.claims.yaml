paper: Islamov and Fercoq (2021)
caveat: >-
  The report's experiment section is empty, so the data, the weights and the tests of its statements are ours.
claims:
  - {source: Section 3.2, claim: Averaging improves on PDHG (error after at most 5000 passes), solver: APDHG, beats: PDHG}
  - {source: Section 3.2, claim: Restarting improves on averaged PDHG, solver: rAPDHG, beats: APDHG}
  - {source: Section 3.3, claim: FISTA-PC and rFISTA reach 1e-8 in fewer passes than FISTA, reach: 1e-8,
     solver: [FISTA-PC, rFISTA], beats: FISTA}
