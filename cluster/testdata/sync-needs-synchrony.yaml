title: sync forks when votes miss the bound
about: Only p1 hears the votes of view 1. It commits, and the rest later disable the view.
protocol: sync
duration: 1500ms
script:
  - hold all -> p2,p3,p4,p5 kind vote view 1
  - at 1ms hold p1 -> all
expect:
  - violation
