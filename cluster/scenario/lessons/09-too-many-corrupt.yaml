title: A fork with f+1 corrupt parties
about: >-
  Four parties can bear f = 1 that is corrupt, and here there are two. Any two quorums of three share two parties. If both
  of those lie, two honest parties can commit different blocks, which is a fork. A checker watches every run, and stops this
  one when a promise breaks.
protocol: third
duration: 60ms
script:
  - corrupt p1,p2 silent
  - at 1ms send p1 propose 1 A to p3
  - at 1ms send p1 propose 1 B to p4
  - at 2ms say [p3 view 1 overview] p1 and p2 are corrupt, one more than f = 1. The leader p1 sends block A to p3, and block B to p4.
  - at 11ms send p1 vote 1 A to p3
  - at 11ms send p2 vote 1 A to p3
  - at 11ms send p1 vote 1 B to p4
  - at 11ms send p2 vote 1 B to p4
  - at 12ms say [p3 view 1] p3 has voted for A, and p4 for B. Both liars now tell p3 that they vote for A, and p4 that they vote for B.
  - at 21ms send p1 commit 1 A to p3
  - at 21ms send p2 commit 1 A to p3
  - at 21ms send p1 commit 1 B to p4
  - at 21ms send p2 commit 1 B to p4
  - at 22ms say [p4 view 1] Each honest party has counted three votes, prepared its own block and sent COMMIT. The liars send COMMIT for both blocks.
  - at 30ms say [p3 view 1] Those COMMITs are about to arrive. The checker will report va-consistency (a view commits two ways), then consistency (a fork).
  - at 32ms say [p4 view 1 blocks] A fork. p3 has committed A and p4 has committed B, and both kept every rule. With one liar, only one could have had a quorum.
  - >-
    at 60ms say Take away: safety rests on an honest party in the overlap of any two quorums, which is why n must be at
    least 3f+1. Try ":set n 7", then 0 to replay. Seven parties can bear two liars, and there is no fork.
expect:
  - violation
