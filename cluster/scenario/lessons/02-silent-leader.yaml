title: A silent leader
about: >-
  p2 should lead view 2, but says nothing. Raft would hold an election. Here the next leader is known already, and the
  others only have to agree that view 2 may be skipped. They cannot tell silent from slow, so they wait first. Δ is the
  longest that they expect a message to take, here 20ms.
protocol: third
bound: 20ms
duration: 260ms
script:
  - corrupt p2 silent
  - at 21ms say [p1 view 2 overview] View 2 begins, and its leader p2 is silent. The others have started the view timer, like Raft's election timer. It runs for 7Δ = 140ms.
  - at 161ms say [p1 view 2] The timers have run out. Each party sends CANDIDATE ⊥. A candidate is an outcome that a party could accept, and ⊥ means no block.
  - at 171ms say [p1 view 2] Three CANDIDATEs for one outcome make a party send READY for it. Ready means that it knows of enough support to adopt that outcome.
  - at 181ms say [p1 view 2] Three READYs for ⊥ make view 2 disabled, which means that a later block may skip it. p3 leads view 3, and builds on view 1.
  - at 211ms say [p1 view 3 blocks] The block of view 3 commits in the usual 3δ. The silent leader cost one timeout and 2δ.
  - >-
    at 260ms say Take away: a party leaves a view only when it has prepared a block or disabled the view, and never on its
    own timeout. Try ":set bound 10ms", then 0 to replay. A smaller Δ halves the wait.
expect:
  - view 2 disabled
  - view 3 committed
