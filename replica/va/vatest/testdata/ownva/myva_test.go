package main

import (
	"testing"

	"simplexlab/replica/va/vatest"
)

func TestConformance(t *testing.T) { vatest.Run(t, myVA{}) }
