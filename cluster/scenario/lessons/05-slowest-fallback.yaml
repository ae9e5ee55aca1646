title: The slowest way out of a view
about: >-
  The fallback is the way out of a view once the timers have run out. It usually takes two message delays (2δ), but the
  protocol promises only 3δ. Here a corrupt leader makes it take all three, by letting one party prepare its block at the
  very moment when the other two give up.
protocol: third
bound: 20ms
duration: 250ms
script:
  - corrupt p2 silent
  - at 21ms send p2 propose 2 A to p1
  - at 32ms say [p1 view 2 overview] The corrupt p2 leads view 2, and has shown its block to p1 alone. p1 has voted for it. One vote moves nobody.
  - at 150ms send p2 propose 2 A to p4
  - at 150ms send p2 vote 2 A to p4
  - at 151ms say [p4 view 2] With δ left on the timers, p2 sends the block and its own vote to p4 alone.
  - at 161ms say [p4 view 2] p4 has voted, counted three votes and moved on. p1 and p3 have timed out, but their two requests cannot disable the view.
  - at 171ms say [p1 view 2] One δ after the timeout, p4's vote reaches p1 and p3. With two votes for the block, they send CANDIDATE for it.
  - at 181ms say [p1 view 2] After 2δ everyone has three CANDIDATEs for the block, and sends READY.
  - at 191ms say [p1 view 2] After 3δ the READYs prepare the block at p1 and p3, and they leave the view. No attack can make this take longer.
  - >-
    at 250ms say Take away: if one honest party leaves a view, CANDIDATE and READY bring all the others after it. Try ":set
    tweak without vote-support", then 0 to replay. Without the rule that sends CANDIDATE on two votes, p1 and p3 never
    leave.
expect:
  - view 2 prepared
  - view 3 committed
