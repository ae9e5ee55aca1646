title: The good case
about: >-
  Four parties (Raft's servers) agree on a chain of blocks (Raft's log), even if one of them lies. Time is cut into views. A
  view is like a Raft term, but its leader is fixed in advance and proposes just one block. δ is the time that a message
  takes, here 10ms.
protocol: third
duration: 200ms
script:
  - at 1ms say [p1 view 1 overview] p1 leads view 1. It has sent its block to everyone, along with its own vote for it.
  - at 11ms say [p2 view 1] The other three vote for the block too. Unlike in Raft, a vote backs a block and not a leader, and it goes to everyone.
  - at 15ms say [p2 view 1] Each party counts for itself, and trusts no leader to do it. A quorum is three of four, so any two quorums share an honest party.
  - at 21ms say [p2 view 1] A quorum of votes makes the block prepared, which means safe to build on but not yet final. All send COMMIT and enter view 2.
  - at 31ms say [p2 view 1] A quorum of COMMITs makes the first block committed. As in Raft, that is final. It took 3δ, and voting on the second is under way.
  - at 41ms say [p2 view 2] The voting inside one view is called view agreement, or VA. There are six to choose from, and this one is named third.
  - at 51ms say [p2 view 2] The second block commits just 2δ after the first, because views overlap. Nothing was signed, and no timer ran out.
  - >-
    at 200ms say Take away: one round of votes makes a block safe to build on, and a second makes it final. Try ":set
    protocol fast", then 0 to replay. With six parties, one round is enough, and blocks commit in 2δ.
expect:
  - view 1 committed
  - commit-latency <= 30ms
  - height >= 9
