title: The sync protocol without synchrony
about: >-
  Raft is safe however late its messages are. The protocol sync gives that up, to commit in two message delays with only
  4f+1 parties. It assumes synchrony: that every message arrives within Δ, here 20ms. So it takes a long silence as proof
  that nobody committed. Here votes are late, and the chain forks with no corrupt party at all.
protocol: sync
bound: 20ms
duration: 200ms
script:
  - hold all -> p2..p5 kind vote view 1
  - at 1ms hold p1 -> all
  - at 11ms say [p2 view 1 overview] All five have voted for p1's block, but the network delivers votes to p1 only. Nothing more that p1 sends gets out.
  - at 21ms say [p1 view 1] p1 has its quorum of four votes. In this protocol that is enough, so it commits.
  - at 81ms say [p2 view 1] The others have timed out. They wait 3Δ more, long enough to hear of any commit if messages keep to Δ.
  - at 141ms say [p2 view 1] They have heard nothing, and conclude that nobody committed. They send READY ⊥ to disable view 1.
  - at 149ms say [p2 view 1] No view may be both committed and disabled. The checker calls that promise va-consistency, and is about to report it broken.
  - at 151ms say [p2 view 1] All five have disabled view 1. Even p1, which committed it, followed the READYs of the other four. p2 proposes a block that skips it.
  - at 169ms say [p2 view 2] The votes for that block are about to arrive. The checker will report consistency, the promise that all honest parties hold one chain.
  - at 171ms say [p2 view 2 blocks] A fork. Four parties have committed a chain without the block that p1 holds as final.
  - >-
    at 200ms say Take away: sync is safe only while messages keep to Δ. Try ":goto 100ms", and then ":heal". The
    votes now come while the others still wait, so all commit p1's block and there is no fork.
expect:
  - violation
