title: A voter times out before the other votes reach it
about: strong keeps p3 from speaking for bot, and view 1 commits at 420ms. third would lose that commit.
protocol: strong
duration: 900ms
script:
  - crash p4
  - delay all -> p3 kind vote,candidate,ready view 1 400ms
expect:
  - view 1 committed
