title: A disabled view's block still joins the chain
about: >-
  The votes of view 2 arrive just after everyone has given up on it, so the view is both prepared (safe to build on) and
  disabled (safe to skip). The next leader may do either. Its block becomes final with the next one, much as a Raft entry of
  an old term commits with one of the new term.
protocol: third
bound: 20ms
duration: 240ms
script:
  - hold all kind vote view 2
  - at 31ms say [p1 view 2 overview] Everyone has voted for p2's block in view 2, but the network is holding those votes back.
  - at 161ms say [p1 view 2] The timers have run out. Each party sends CANDIDATE ⊥, a request to disable the view. A rule, the exclusion, now forbids its COMMIT.
  - at 165ms heal
  - at 176ms say [p1 view 2] The votes arrive after all, and prepare the block. p3 enters view 3 and builds on it.
  - at 181ms say [p1 view 2] The requests to disable have run their course too. View 2 is now both prepared and disabled, and can never commit.
  - at 206ms say [p1 view 2 blocks] View 3 commits. A block is final together with its ancestors, so the block of view 2 is delivered (applied to the store) first.
  - >-
    at 240ms say Take away: disabled does not mean discarded. It allows the next leader to skip a view, and does not force
    it to. Try ":set timeout 200ms", then 0 to replay. The votes then come in time, and view 2 commits.
expect:
  - view 2 prepared
  - view 2 disabled
  - view 3 committed
