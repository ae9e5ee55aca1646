title: Old views must keep answering
about: p3 is as slow as the bound allows, and p4 gives it nothing. Only ready messages of views that the others have left let it on.
protocol: third
delay: 10ms
bound: 50ms
duration: 20s
script:
  - corrupt p4 passive
  - drop p4 -> p3
  - drop p4 -> all kind candidate,ready
  - delay p3 40ms
expect:
  - height >= 350
