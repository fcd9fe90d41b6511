paper: Khalafi and Boob (2023)
caveat: >-
  We use the problem's true constants. The authors' code multiplies L_xx by 20, and takes L_g = 2000 where g
  is linearised. Both methods run 200 iterations here; the paper stops Inexact ALPD at 100.
claims:
  - {source: Section 6, claim: Inexact ALPD has the smaller gap after as many iterations, measure: gap, at: 100,
     solver: Inexact ALPD, beats: ALPD}
  - {source: Section 6, claim: Inexact ALPD reaches a gap of 10 in less time, measure: gap, reach: 10, cost: seconds,
     solver: Inexact ALPD, beats: ALPD}
