title: A silent leader
about: >-
  p2 should lead view 2, but says nothing. The others cannot tell silent from slow, so they wait out the view timeout,
  agree to disable the view, and carry on without it.
protocol: third
bound: 20ms
duration: 260ms
script:
  - corrupt p2 silent
  - at 21ms say [p1 view 2 overview] View 2 begins, and its leader p2 is silent. The others have started a timer of 7Δ = 140ms, where Δ bounds a message's delay.
  - at 161ms say [p1 view 2] The timers have run out. Each party asks the others to disable view 2.
  - at 181ms say [p1 view 2] View 2 is disabled, so a later block may skip it. p3 leads view 3, and builds on the block of view 1.
  - at 211ms say [p1 view 3 blocks] The block of view 3 commits in the usual 3δ. The silent leader cost one timeout and 2δ.
expect:
  - view 2 disabled
  - view 3 committed
