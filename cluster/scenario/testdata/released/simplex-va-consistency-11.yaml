format: 1
title: A violation of va-consistency in simplex
about: At 30ms, p4 committed 0677 in view 1, but p3 prepared 4eab in it.
protocol: simplex
duration: 61ms
script:
  - corrupt p1,p2 twin
  - partition p1,p2b,p4 | p1b,p2,p3 view 1
