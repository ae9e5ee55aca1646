format: 1
title: A partition, and its end
about: The network splits into two halves, and neither has the three parties that a quorum needs. The chain stops rather than forks. Once messages flow again, it goes on by itself.
protocol: third
bound: 20ms
duration: 340ms
script:
  - at 35ms partition p1,p2 | p3,p4
  - "at 36ms say [p1 overview] The network has split into p1,p2 and p3,p4. Messages already on their way will arrive, but new ones cannot cross."
  - "at 61ms say [p1 view 2] All have prepared the block of view 2, but each side counts only two COMMITs. In view 3, only p4 has heard the leader p3."
  - "at 181ms say [p1 view 3] The timers have run out, to no effect. Disabling a view takes three parties too, so all stay in view 3."
  - at 220ms heal
  - "at 221ms say [p1 messages] The partition is over, and the messages that were held are on their way."
  - "at 241ms say [p1 view 3 overview] The late COMMITs have made the block of view 2 final, and view 3 has been disabled. p4 proposes in view 4."
  - "at 271ms say [p1 view 4 blocks] View 4 commits, and the chain is back to full speed. The partition cost time, but nothing that was final has been undone."
expect:
  - view 3 disabled
  - view 4 committed
  - height >= 6
