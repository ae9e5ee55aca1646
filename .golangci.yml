version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    depguard:
      # Imports run one way: cmd → tui → cluster → replica → wire.
      rules:
        wire:
          files: ["${base-path}/wire/**"]
          deny:
            - {pkg: simplexlab/replica, desc: wire imports nothing of ours}
            - {pkg: simplexlab/cluster, desc: wire imports nothing of ours}
            - {pkg: simplexlab/tui, desc: wire imports nothing of ours}
            - {pkg: simplexlab/cmd, desc: wire imports nothing of ours}
        replica:
          files: ["${base-path}/replica/**"]
          deny:
            - {pkg: simplexlab/cluster, desc: replica imports only wire}
            - {pkg: simplexlab/tui, desc: replica imports only wire}
            - {pkg: simplexlab/cmd, desc: replica imports only wire}
            - {pkg: net, desc: a replica has no socket}
        cluster:
          files: ["${base-path}/cluster/**"]
          deny:
            - {pkg: simplexlab/tui, desc: cluster knows nothing of screens}
            - {pkg: simplexlab/cmd, desc: cluster knows nothing of commands}
        tui:
          files: ["${base-path}/tui/**"]
          deny:
            - {pkg: simplexlab/cmd, desc: tui knows nothing of commands}
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
