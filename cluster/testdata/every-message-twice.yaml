title: Every link repeats every message
about: Parties are counted, not messages, so the run is as fast as without the repeats.
protocol: simplex
duration: 1s
script:
  - duplicate all
expect:
  - height >= 49
  - commit-latency <= 30ms
