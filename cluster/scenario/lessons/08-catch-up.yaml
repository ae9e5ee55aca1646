title: Restart and catch-up
about: >-
  p4 is down for so long that the others forget the views it missed. In Raft it would take the leader's snapshot on trust.
  Here any one party may lie, so it adopts a snapshot only once f+1 = 2 parties vouch for the same one. p4 never leads here,
  so the others need no timeouts meanwhile.
protocol: third
leaders: p1,p2,p3
speed: 0.08
duration: 900ms
script:
  - at 55ms crash p4
  - at 56ms say [p4 overview] p4 has crashed in view 3. The other three are still a quorum, and go on at full speed.
  - at 200ms put colour green
  - at 261ms say [p1 blocks] A client has set the key colour to green. Three stores have applied that, and p4 knows nothing of it.
  - at 661ms say [p1 view 16 overview] Three parties have reported the same checkpoint, a hash of the store at view 32. To bound their memory, they forget views 1 to 16.
  - at 765ms restart p4
  - at 766ms say [p4 overview] p4 is back in view 3, just as its journal (what Raft keeps on disk) left it. It asks the others for what it has missed.
  - at 776ms say [p4 messages] They no longer have view 3, so each answers with the hash of its store at the checkpoint.
  - at 786ms say [p4 overview] Two matching answers include an honest one, so p4 jumps to view 33. It asks one party for the snapshot that has this hash.
  - at 806ms say [p4 blocks] The snapshot of view 32 has come, and p4 has gone on view by view. Its store has the colour.
  - at 831ms say [p4 overview] p4 is level with the others, and votes with them again.
  - >-
    at 900ms say Take away: without signatures nothing can be proved to a latecomer, but f+1 equal answers include an honest
    one. Try ":set protocol simplex", then 0 to replay. A signed protocol catches up in the same way.
expect:
  - height >= 42
