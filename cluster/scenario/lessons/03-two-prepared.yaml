title: Two prepared blocks
about: >-
  A corrupt (or Byzantine) party may say anything, which Raft does not allow for. f is the number of them that the cluster
  can bear, here 1. This corrupt leader shows different blocks to different parties, and both end up prepared. That does no
  harm, because prepared only means that the next leader may build on a block.
protocol: third
duration: 120ms
script:
  - corrupt p2 silent
  - at 21ms send p2 propose 2 A to p1,p4
  - at 21ms send p2 propose 2 B to p3
  - at 21ms send p2 vote 2 B to all
  - at 22ms say [p1 view 2 overview] The corrupt p2 leads view 2. It has sent block A to p1 and p4 and block B to p3, and tells everyone that it votes for B.
  - at 42ms say [p1 view 2] Two votes each, and a quorum is three. But f+1 = 2 votes include an honest one, so all have sent CANDIDATE for both blocks.
  - at 52ms say [p1 view 2] Three CANDIDATEs for a block make a party send READY for it. That has now happened for both.
  - at 62ms say [p1 view 2] Three READYs prepare a block, so both are prepared. No party sends COMMIT after a CANDIDATE for something else. p3 builds on one.
  - at 92ms say [p1 view 2 blocks] The block of view 3 commits, and takes its parent into the chain with it. The other block of view 2 is left behind.
  - >-
    at 120ms say Take away: a view may prepare two blocks, but then it commits neither, and a later view settles it. Try
    ":set protocol simplex", then 0 to replay. Only a quorum of signed votes prepares a block there, so neither is.
expect:
  - view 2 prepared 2
  - view 3 committed
