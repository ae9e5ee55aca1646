title: A partition, and its end
about: >-
  The network splits into two halves, and neither has the three parties that a quorum needs. As in Raft, the chain stops
  rather than forks. (A fork is two honest parties holding different final blocks.) Once messages flow again, the chain goes
  on by itself.
protocol: third
bound: 20ms
duration: 340ms
script:
  - at 35ms partition p1,p2 | p3,p4
  - at 36ms say [p1 overview] The network has split into p1,p2 and p3,p4. Messages already on their way will arrive, but new ones cannot cross.
  - at 61ms say [p1 view 2] All have prepared the block of view 2, but each side counts only two COMMITs. In view 3, only p4 has heard the leader p3.
  - at 181ms say [p1 view 3] The timers have run out, to no effect. Disabling a view takes three parties too, so all stay in view 3.
  - at 220ms heal
  - at 221ms say [p1 messages] The partition is over, and the messages that were held are on their way.
  - at 241ms say [p1 view 3 overview] The late COMMITs have made the block of view 2 final, and view 3 has been disabled. p4 proposes in view 4.
  - at 271ms say [p1 view 4 blocks] View 4 commits, and the chain is back to full speed. The partition cost time, but nothing that was final has been undone.
  - >-
    at 340ms say Take away: a bad network can stop progress, but it cannot undo what is final. Nobody moves on alone, so
    views do not race ahead as Raft's terms can. Try ":set tweak vote-quorum at 2", then 0 to replay. p3 and p4 now prepare
    a block without the others.
expect:
  - view 3 disabled
  - view 4 committed
  - height >= 6
