title: One link never carries a leader's blocks
about: p3 knows the blocks of p2 only by their digests, and must fetch each body.
protocol: third
duration: 2s
load: 500
script:
  - corrupt p2 passive
  - drop p2 -> p3
expect:
  - height >= 60
