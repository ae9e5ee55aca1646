format: 1
title: A violation of va-validity in third
about: At 20ms, p1 prepared bad1 in view 1, but no correct party had voted for it.
protocol: third
n: 4
duration: 51ms
script:
  - corrupt p2,p3 equivocate
