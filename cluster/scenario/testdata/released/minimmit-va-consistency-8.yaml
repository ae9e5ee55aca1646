format: 1
title: A violation of va-consistency in minimmit
about: At 40ms, p6 committed 1b3e in view 2, but p1 prepared 5e79 in it.
protocol: minimmit
n: 6
duration: 71ms
script:
  - corrupt p2 equivocate
  - corrupt p4 equivocate
