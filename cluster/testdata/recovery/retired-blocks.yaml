format: 1
title: Blocks that everyone has retired must not keep a straggler from asking for a snapshot
protocol: simplex
n: 5
jitter: 20ms
bound: 40ms
seed: 353
duration: 9s
load: 100
script:
  - partition p4 | p1,p2,p3,p5
  - drop p1 -> p2 kind status
  - at 5.44s hold p2,p3,p5 -> p1 kind finalize
  - at 7.47s heal
expect:
  - height >= 120
