title: A fork through amnesia
about: >-
  Nobody lies here, but two parties restart without their journals (what Raft keeps on disk) and vote in view 1 a second
  time. It is the fault of a Raft server that forgets its vote. A party that forgets what it said is as dangerous as a
  corrupt one, and counts against f = 1.
protocol: third
duration: 100ms
script:
  - drop p4
  - at 1ms say [p4 view 1 overview] p4 is cut off and hears nothing. p1, p2 and p3 are a quorum without it.
  - at 31ms say [p3 view 1] Those three have committed an empty block in view 1. p4 is still waiting for a proposal.
  - at 35ms crash p1,p2
  - at 35ms heal
  - at 35ms drop p3
  - at 36ms put colour green
  - at 37ms say [p4 view 1] p1 and p2 have crashed, and lost their disks. Now p3 is cut off instead of p4, and a client has sent a transaction.
  - at 50ms restart p1,p2 amnesia
  - at 51ms say [p1 view 1] p1 and p2 are back in view 1, remembering nothing. p1 has proposed again, this time a block with the transaction in it.
  - at 69ms say [p4 view 1] p1, p2 and p4 have voted for the new block. The checker will report va-consistency when p4 prepares it, as view 1 has committed another.
  - at 79ms say [p4 view 1] Their COMMITs are about to arrive. The checker will then report consistency, the promise that all honest parties hold one chain.
  - at 81ms say [p4 view 1 blocks] A fork. p4 has committed the new block, and p3 the old one. A journal would have kept p1 and p2 from voting twice.
  - >-
    at 100ms say Take away: a party must write down what it says before it says it. Try "simplexlab lessons amnesia", which
    prints this file. Take the word amnesia out of the restart, and there is no fork.
expect:
  - violation
