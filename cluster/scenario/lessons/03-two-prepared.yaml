title: Two prepared blocks
about: >-
  A corrupt leader shows different blocks to different parties, and both end up prepared. That does no harm. Prepared only
  means that the next leader may build on a block, and a view that prepares two commits neither.
protocol: third
duration: 120ms
script:
  - corrupt p2 silent
  - at 21ms send p2 propose 2 A to p1,p4
  - at 21ms send p2 propose 2 B to p3
  - at 21ms send p2 vote 2 B to all
  - at 22ms say [p1 view 2 overview] The corrupt p2 leads view 2. It has sent block A to p1 and p4 and block B to p3, and tells everyone that it votes for B.
  - at 42ms say [p1 view 2] Two votes each, and a quorum is three. But two votes include an honest one, so all have sent CANDIDATE for both blocks.
  - at 52ms say [p1 view 2] Three CANDIDATEs for a block make a party send READY for it. That has now happened for both.
  - at 62ms say [p1 view 2] Three READYs prepare a block, so both are prepared. Nobody sent COMMIT for either. p3 picks one to build on in view 3.
  - at 92ms say [p1 view 2 blocks] The block of view 3 commits, and takes its parent into the chain with it. The other block of view 2 is left behind.
expect:
  - view 2 prepared 2
  - view 3 committed
