paper: Khalafi and Boob (2023)
caveat: >-
  The paper does not give the first steps of the comparison policy; here they are 1 / (2 L_f) and L_f / |A|^2.
claims:
  - {source: Appendix, claim: The paper's steps beat Chambolle and Pock's at K = 200, measure: gap, solver: LPD,
     beats: Chambolle-Pock steps}
