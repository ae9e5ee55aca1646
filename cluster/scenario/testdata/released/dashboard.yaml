format: 1
jitter: 1ms
duration: 2.43733238s
leaders: p1,p3,p2
load: 100
regions: berlin,lisbon
rtt: rtt.csv
bandwidth: 100Mbit
speed: 1
script:
  - at 1.48s step 1 crash p1
  - 'at 2.43733238s step 1 put "a: b" "c #d\t"'
  - "at 2.43733238s step 1 say [p2 blocks] Note: café #1"
  - at 2.43733238s step 1 corrupt p4 passive
  - at 2.43733238s step 1 delay p1 -> p2 kind vote 30ms
  - at 2.5s restart p1
