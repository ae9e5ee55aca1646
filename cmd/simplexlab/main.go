// Simplexlab runs a local cluster of Byzantine fault-tolerant replicas, to watch, break and understand.
package main

import "simplexlab/cmd/cli"

func main() { cli.Main() }
