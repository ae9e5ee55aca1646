title: A disabled view's block still joins the chain
about: >-
  The votes of view 2 arrive just after everyone has given up on it, so the view is both prepared and disabled. Disabling
  allows later leaders to skip a view, but does not force them to. Its block becomes final as the parent of the next one.
protocol: third
bound: 20ms
duration: 240ms
script:
  - hold all kind vote view 2
  - at 31ms say [p1 view 2 overview] Everyone has voted for p2's block in view 2, but the network is holding those votes back.
  - at 161ms say [p1 view 2] The timers have run out. Each party sends CANDIDATE ⊥, a request to disable the view, and so may never send COMMIT in it.
  - at 165ms heal
  - at 176ms say [p1 view 2] The votes arrive after all, and prepare the block. p3 enters view 3 and builds on it.
  - at 181ms say [p1 view 2] The requests to disable have run their course too. View 2 is now both prepared and disabled, and can never commit.
  - at 206ms say [p1 view 2 blocks] View 3 commits. A block is final together with its ancestors, so the block of the disabled view is delivered first.
expect:
  - view 2 prepared
  - view 2 disabled
  - view 3 committed
