format: 1
title: The sync protocol without synchrony
about: The sync protocol commits in 2δ with only 4f+1 parties, because it trusts every message to arrive within Δ. It takes a long silence as proof that nobody committed. Here votes are late, and the chain forks with no corrupt party at all.
protocol: sync
bound: 20ms
duration: 200ms
script:
  - hold all -> p2,p3,p4,p5 kind vote view 1
  - at 1ms hold p1 -> all
  - "at 11ms say [p2 view 1 overview] All five have voted for p1's block, but the network delivers votes to p1 only. Nothing more that p1 sends gets out."
  - "at 21ms say [p1 view 1] p1 has its quorum of four votes. In this protocol that is enough, so it commits."
  - "at 81ms say [p2 view 1] The others have timed out. They wait 3Δ more, long enough to hear of any commit if messages keep to Δ."
  - "at 141ms say [p2 view 1] They have heard nothing, and conclude that nobody committed. They send READY ⊥ to disable view 1."
  - "at 151ms say [p2 view 1] View 1 is disabled at four parties, though it committed at p1. p2 proposes a block that skips it."
  - "at 171ms say [p2 view 2 blocks] A fork. Four parties have committed a chain without p1's block. Under the other protocols, late messages cost only time."
expect:
  - violation
