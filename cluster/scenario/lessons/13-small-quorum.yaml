title: A quorum one too small
about: >-
  A tweak changes a rule of the protocol, to show what the rule is for. Here a party prepares a block on two votes instead of
  three, and commits it on two COMMITs. Two groups of two among four parties need not share an honest one, so a single liar
  can fork the chain.
protocol: third
tweak:
  - vote-quorum at n-f-1
  - commit-quorum at n-f-1
duration: 40ms
script:
  - corrupt p1 silent
  - at 1ms send p1 propose 1 A to p2,p4
  - at 1ms send p1 propose 1 B to p3
  - at 2ms say [p3 view 1 overview] Only the leader p1 is corrupt, which four parties should bear. It sends block A to p2 and p4, and block B to p3.
  - at 5ms send p1 vote 1 A to p2,p4
  - at 5ms send p1 vote 1 B to p3
  - at 9ms send p1 commit 1 A to p2,p4
  - at 9ms send p1 commit 1 B to p3
  - at 12ms say [p3 view 1] p2 and p4 have voted for A, and p3 for B. The liar has sent each of them a vote and a COMMIT for the block that it holds.
  - at 16ms say [p3 view 1] Two votes now count as a quorum. With the liar's vote and its own, p3 has prepared B and sent COMMIT. So have p2 and p4, for A.
  - at 18ms say [p3 view 1] The liar's COMMITs are about to arrive. The checker will report va-consistency (a view commits two ways), then consistency (a fork).
  - at 20ms say [p3 view 1 blocks] A fork. p2 has committed A and p3 has committed B, before either has heard from the other. Their quorums share only the liar.
  - >-
    at 40ms say Take away: any two quorums of n-f share an honest party, and smaller ones need not. Try ":set tweak none",
    then 0 to replay: the same attack fails. The command "simplexlab verify --weaken" looks for such an attack on every rule.
expect:
  - violation
