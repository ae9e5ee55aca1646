package wire

// Kind says what a message is. Its numbers are part of the encoding.
type Kind uint8

// The kinds of the paper's figures, then those of recovery.
const (
	Malformed  Kind = iota // bytes that decode to no message
	Propose                // the leader's block
	Vote                   // for a value; in simplex also for ⊥
	Commit                 // for a value
	Candidate              // for a value or ⊥
	Ready                  // for a value or ⊥
	Disable                // carries no value
	Nullify                // carries no value
	Finalize               // carries no value
	Cert                   // signed messages of one kind, forwarded together
	Fetch                  // asks for a block, or a piece of a snapshot, by its digest
	Body                   // answers Fetch with a block
	Status                 // asks for messages again, ends the answer, or refuses a Fetch
	Checkpoint             // reports a delivered checkpoint
	Snapshot               // answers Fetch with a piece of the application's state

	// NumKinds is the length of an array indexed by Kind.
	NumKinds = int(iota)
)

var kindNames = [NumKinds]string{
	"malformed", "propose", "vote", "commit", "candidate", "ready", "disable", "nullify", "finalize",
	"cert", "fetch", "body", "status", "checkpoint", "snapshot",
}

func (k Kind) String() string {
	if int(k) >= NumKinds {
		k = Malformed
	}
	return kindNames[k]
}

// Counted reports whether view agreement counts messages of this kind towards thresholds.
func (k Kind) Counted() bool { return Vote <= k && k <= Finalize }

// Recovery reports whether this kind lies outside the paper.
func (k Kind) Recovery() bool { return k >= Fetch }

// HasValue reports whether messages of this kind name a value.
func (k Kind) HasValue() bool {
	return k != Malformed && k != Disable && k != Nullify && k != Finalize && k != Status
}
