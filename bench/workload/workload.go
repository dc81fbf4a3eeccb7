// Package workload defines what is measured, and the targets. Each file is one
// table of the report.
package workload

import (
	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/bench/store"
)

const million = 1_000_000

// All returns every workload, in the order of the report.
func All() []harness.Group {
	return []harness.Group{
		memoryGroup(),
		stringsGroup(),
		cappedGroup(),
		hitRateGroup(),
		commandsGroup(),
		sortedSetGroup(),
		specialTypesGroup(),
		latencyGroup(),
		loopbackGroup(),
		diskGroup(),
		snapshotGroup(),
		structuresGroup(),
		conversionsGroup(),
		growthGroup(),
		quadraticGroup(),
	}
}

// ours points to one of Marrow's figures.
func ours(workload string, m harness.Measure) harness.Ref {
	return harness.Ref{Workload: workload, Contender: store.Marrow, Measure: m}
}

// beside bounds one of Marrow's figures over the same figure of a peer.
func beside(name, workload string, m harness.Measure, peer string, limit float64) harness.Target {
	return harness.Ratio(name+", beside "+peer, ours(workload, m), ours(workload, m).Of(peer), limit)
}

func timeOf(name string) harness.Measure { return harness.Measure{Name: name, Unit: harness.NsPerOp} }

func allocsOf(name string) harness.Measure {
	return harness.Measure{Name: name, Unit: harness.AllocsPerOp}
}

func bytesOf(name string) harness.Measure {
	return harness.Measure{Name: name, Unit: harness.BytesPerItem}
}

// panels returns a panel for each of some measures of one workload.
func panels(workload string, measures ...harness.Measure) []harness.Panel {
	var all []harness.Panel
	for _, m := range measures {
		all = append(all, harness.Panel{Title: m.Name, Workload: workload, Measure: m})
	}
	return all
}

// must and check fail the trial on an error.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
