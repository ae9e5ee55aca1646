title: A leader gets two blocks prepared
about: Each correct party ends up with both A and B. Neither commits in view 2, and the next leader extends one.
protocol: third
duration: 1s
script:
  - corrupt p2 silent
  - at 100ms send p2 propose 2 A to p1,p4
  - at 100ms send p2 propose 2 B to p3
  - at 100ms send p2 vote 2 B to all
expect:
  - view 2 prepared 2
  - height >= 5
