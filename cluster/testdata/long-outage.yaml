title: p4 is away for thousands of views
about: It comes back by snapshot in spite of a liar. From 110s on, every quorum needs its vote.
protocol: third
n: 7
duration: 210s
load: 200
script:
  - corrupt p3 liar
  - at 1s crash p4
  - at 100s restart p4
  - at 110s crash p1
  - at 110s drop p3
expect:
  - height >= 2100
