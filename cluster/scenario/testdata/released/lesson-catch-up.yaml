format: 1
title: Restart and catch-up
about: p4 is down for so long that the others forget the views it missed. With no signatures there is no proof to show it, so it adopts a snapshot once f+1 parties vouch for the same one. p4 never leads here, so the others need no timeouts meanwhile.
protocol: third
duration: 900ms
leaders: p1,p2,p3
speed: 0.08
script:
  - at 55ms crash p4
  - "at 56ms say [p4 overview] p4 has crashed in view 3. The other three are still a quorum, and go on at full speed."
  - at 200ms put colour green
  - "at 261ms say [p1 blocks] A client has set the key colour to green. Three stores have applied that, and p4 knows nothing of it."
  - "at 661ms say [p1 view 16 overview] Three parties have reported the same checkpoint, at view 32. To bound their memory, they forget views 1 to 16."
  - at 765ms restart p4
  - "at 766ms say [p4 overview] p4 is back in view 3, just as its journal left it. It asks the others for what it has missed."
  - "at 776ms say [p4 messages] They no longer have view 3, so each answers with a snapshot of its store at the checkpoint."
  - "at 786ms say [p4 blocks] Two matching answers include an honest one, so p4 has adopted the snapshot of view 32, and gone on view by view. Its store has the colour."
  - "at 831ms say [p4 overview] p4 is level with the others, and votes with them again."
expect:
  - height >= 42
