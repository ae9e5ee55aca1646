package render

import (
	"runtime"
	"time"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// BenchDocument is the document of bench --json.
type BenchDocument struct {
	Format      int        `json:"format"`
	OK          bool       `json:"ok"`
	Interrupted bool       `json:"interrupted"`
	Cores       int        `json:"cores"`
	Platform    string     `json:"platform"`
	Runs        []benchRun `json:"runs"`
}

type benchRun struct {
	Protocol  string        `json:"protocol"`
	Signature wire.Scheme   `json:"signature,omitempty"`
	N         int           `json:"n"`
	F         int           `json:"f"`
	Net       scenario.Net  `json:"net"`
	Delay     time.Duration `json:"delay_ns"`
	Load      int           `json:"load"`
	Payload   int           `json:"payload"`

	OK         bool        `json:"ok"`
	Safety     bool        `json:"safety_guaranteed"`
	Liveness   bool        `json:"liveness_guaranteed"`
	Violations []violation `json:"violations"`

	Elapsed               time.Duration `json:"elapsed_ns"`
	Blocks                uint64        `json:"blocks"`
	Transactions          uint64        `json:"transactions"`
	BlocksPerSecond       float64       `json:"blocks_per_second"`
	TransactionsPerSecond float64       `json:"transactions_per_second"`
	CommitLatency         distribution  `json:"commit_latency_ns"`
	TransactionLatency    distribution  `json:"transaction_latency_ns"`
	CPUPerBlock           time.Duration `json:"cpu_per_block_ns"`
	BusyCores             float64       `json:"busy_cores"`
	BytesPerBlock         float64       `json:"bytes_per_block"`
	WritesPerBlock        float64       `json:"writes_per_block"`
	Consensus             signatureCost `json:"consensus_signatures"`
	Clients               signatureCost `json:"client_signatures"`
	Floor                 *benchFloor   `json:"floor,omitempty"`
}

type signatureCost struct {
	Signed   float64       `json:"signed_per_block"`
	Verified float64       `json:"verified_per_block"`
	CPU      time.Duration `json:"cpu_per_block_ns"`
}

func signatureCostOf(s measure.Speed, cost measure.SignatureCost) signatureCost {
	return signatureCost{s.PerBlock(cost.Signed), s.PerBlock(cost.Verified), time.Duration(s.PerBlock(uint64(cost.CPU)))}
}

type benchFloor struct {
	Rounds          int     `json:"rounds"`
	Writes          int     `json:"writes"`
	WriteSize       int     `json:"bytes_per_write"`
	BlocksPerSecond float64 `json:"blocks_per_second"`
	Ratio           float64 `json:"ratio"`
}

// NewBenchDocument turns measurements into the document of bench --json.
func NewBenchDocument(speeds []measure.Speed, ok, interrupted bool) BenchDocument {
	d := BenchDocument{
		Format: Format, OK: ok, Interrupted: interrupted,
		Cores: runtime.GOMAXPROCS(0), Platform: runtime.GOOS + "/" + runtime.GOARCH, Runs: []benchRun{},
	}
	for _, s := range speeds {
		plan, whole := s.Report.Plan, NewSummary(s.Report)
		run := benchRun{
			Protocol: plan.Spec.Name, Signature: signatureOf(plan), N: plan.N, F: plan.F, Net: plan.Net,
			Delay: plan.Timing().Delay, Load: plan.Load, Payload: plan.Payload,
			OK: whole.OK, Safety: whole.Safety, Liveness: whole.Liveness, Violations: whole.Violations,
			Elapsed: s.Elapsed, Blocks: s.Blocks, Transactions: s.Transactions,
			BlocksPerSecond: s.PerSecond(s.Blocks), TransactionsPerSecond: s.PerSecond(s.Transactions),
			CommitLatency: whole.CommitLatency, TransactionLatency: whole.TransactionLatency,
			CPUPerBlock: cpuPerBlock(s), BusyCores: s.BusyCores(), BytesPerBlock: s.PerBlock(s.Bytes), WritesPerBlock: s.PerBlock(s.Writes),
			Consensus: signatureCostOf(s, s.Consensus), Clients: signatureCostOf(s, s.Clients),
		}
		if f := s.Floor; f != nil {
			run.Floor = &benchFloor{f.Rounds, f.Writes, f.WriteSize, f.BlocksPerSecond, floorRatio(s)}
		}
		d.Runs = append(d.Runs, run)
	}
	return d
}
