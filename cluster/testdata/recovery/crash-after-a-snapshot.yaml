title: A crash just after a party has reported the snapshot that it fetched
protocol: fast
n: 6
duration: 2.851s
script:
  - drop p2,p3,p6 -> p5
  - at 1.31s corrupt p4 silent
  - at 2.76s heal p2,p3,p6 -> p5
  - crash p5 after checkpoint
  - at 2.8s restart p5
