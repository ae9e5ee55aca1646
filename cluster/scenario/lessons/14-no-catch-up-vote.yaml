title: Life without the catch-up vote
about: >-
  A party can learn that a block is prepared before the proposal has reached it. It then votes for that block on its way out of
  the view, which is called the catch-up vote. This lesson removes that rule from the protocol fast, in which three votes out of
  six lead to preparing a block, and five commit it.
protocol: fast
leaders: p1,p2,p3,p4
tweak:
  - without catch-up-vote
duration: 130ms
script:
  - crash p6
  - delay all -> p5 kind propose 35ms
  - at 11ms say [p5 view 1 overview] p6 is down, so a commit needs all five other votes. Four have voted. Proposals take 45ms to reach p5, which is still within Δ.
  - at 21ms say [p1 view 1] Four votes are one short of a commit. They are enough for READY, which all five parties have now sent.
  - at 31ms say [p5 view 1] p5 has prepared the block and left view 1, without voting. Here it would have cast the catch-up vote, the fifth that the block needs.
  - at 46ms say [p5 view 1] The proposal has reached p5 too late, since a party votes only in the view that it is in. The block of view 1 stays one vote short.
  - at 121ms say [p1 view 4 blocks] Four views have gone the same way. Nobody lies and nobody times out, yet nothing has committed, and nothing ever will.
  - >-
    at 130ms say Take away: a view can end on fewer votes than a commit needs, so a party must vote before it leaves. If you play on,
    the checker reports liveness after 5s. Try ":set tweak none", then 0 to replay. Every block then commits.
expect:
  - view 4 prepared
  - height <= 0
