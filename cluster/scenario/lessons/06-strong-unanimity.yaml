title: Strong unanimity
about: >-
  p3 votes for a block and then times out, because the other votes reach it late. Under the protocol third, that timeout
  would spoil the commit. The protocol strong adds a promise called strong unanimity: if all honest parties vote for one
  block, it commits whatever their timers do.
protocol: strong
bound: 20ms
duration: 260ms
script:
  - crash p4
  - delay all -> p3 kind vote,candidate,ready view 1 150ms
  - at 11ms say [p3 view 1 overview] p4 is down, so every quorum needs all of p1, p2 and p3. All three have voted, but the votes on their way to p3 are slow.
  - at 21ms say [p1 view 1] p1 and p2 have prepared the block and sent COMMIT. They need a third COMMIT, which only p3 can send.
  - at 121ms say [p3 view 1] p3 has timed out. Under third it would ask to disable the view, and could then never send COMMIT. Under strong, a voter waits.
  - at 171ms say [p3 view 1] The votes have reached p3. It is still free to send COMMIT, and does. With the two that it holds, it commits view 1.
  - at 181ms say [p1 view 1] p1 and p2 commit as well. All honest parties voted for one block, and it has committed in spite of the timeout.
  - >-
    at 260ms say Take away: under strong, a voter gives up on its block only when it sees that others differ, so a timeout
    alone costs nothing. Try ":set protocol third", then 0 to replay. View 1 then never commits.
expect:
  - view 1 committed
