title: The good case
about: >-
  Four honest parties agree on a chain of blocks, and every message takes δ = 10ms. Each view has one leader, who proposes
  one block. A block commits 3δ after its proposal, and yet a new one is proposed every 2δ.
protocol: third
duration: 200ms
script:
  - at 1ms say [p1 view 1 overview] p1 leads view 1. It has sent its block to everyone, along with its own vote for it.
  - at 11ms say [p2 view 1] The block has arrived. It is valid, so the other three vote for it too. A quorum is three of the four.
  - at 21ms say [p2 view 1] A quorum of votes prepares the block, which makes it safe to build on. All send COMMIT and enter view 2, where p2 proposes.
  - at 31ms say [p2 view 1] A quorum of COMMITs makes the first block final, 3δ after its proposal. Voting on the second is already under way.
  - at 51ms say [p2 view 2] The second block commits just 2δ after the first, because views overlap. Nothing was signed, and no timer ran out.
expect:
  - view 1 committed
  - commit-latency <= 30ms
  - height >= 9
