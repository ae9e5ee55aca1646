title: A timeout set too short
about: >-
  The view timeout is 15ms, but gathering votes takes 20ms. Every party gives up on every view just before it would have
  succeeded, like a Raft cluster whose election timeout is shorter than its round trip. Nothing unsafe happens and the views
  keep passing, but no block ever commits.
protocol: third
timeout: 15ms
duration: 160ms
script:
  - at 11ms say [p2 view 1 overview] Everyone has voted for the first block, and the votes will arrive at 20ms. But the timers are set to 15ms.
  - at 16ms say [p2 view 1] The timers have run out. Each party asks to disable view 1, and so gives up the right to send COMMIT in it.
  - at 21ms say [p2 view 1] The votes prepare the block, and view 2 begins. But nobody may send COMMIT, so the block is not final.
  - at 41ms say [p2 view 2] View 1 has been disabled, and view 2 has just gone the same way, prepared with no COMMIT sent.
  - at 121ms say [p2 blocks] Six views have passed, and nothing is final. Too short a timeout stops progress, but it cannot cause a fork.
  - >-
    at 160ms say Take away: the timeout decides whether there is progress, and never whether it is safe. Try ":set tweak
    without exclusion", then 0 to replay. Parties then send COMMIT after giving up, and safety breaks.
expect:
  - view 1 prepared
  - view 1 disabled
  - height <= 0
