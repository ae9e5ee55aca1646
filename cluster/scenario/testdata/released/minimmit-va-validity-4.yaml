format: 1
title: A violation of va-validity in minimmit
about: At 520ms, p1 prepared 5c20 in view 16, but no correct party had voted for it.
protocol: minimmit
n: 6
duration: 551ms
script:
  - corrupt p2,p4,p5 withhold
  - at view 5 crash p6
