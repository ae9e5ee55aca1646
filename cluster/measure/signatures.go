package measure

import (
	"crypto/sha256"
	"sync"
	"time"

	"simplexlab/wire"
)

// SignatureCost is what one use of signatures took in a run. A replica has no clock, so the run only
// counts, and CPU is those counts at the prices that this machine shows afterwards.
type SignatureCost struct {
	wire.SignatureWork
	CPU time.Duration
}

func costOf(scheme wire.Scheme, before, after wire.SignatureWork) SignatureCost {
	work := wire.SignatureWork{Signed: after.Signed - before.Signed, Verified: after.Verified - before.Verified, Hashed: after.Hashed - before.Hashed}
	if work == (wire.SignatureWork{}) {
		return SignatureCost{}
	}
	p := pricesOf[scheme]()
	return SignatureCost{work, time.Duration(float64(work.Signed)*p.sign + float64(work.Verified)*p.verify + float64(work.Hashed)*p.hashByte)}
}

// prices are in nanoseconds of CPU.
type prices struct{ sign, verify, hashByte float64 }

var pricesOf = func() map[wire.Scheme]func() prices {
	table := map[wire.Scheme]func() prices{}
	for _, scheme := range wire.Schemes() {
		table[scheme] = sync.OnceValue(func() prices { return measurePrices(scheme) })
	}
	return table
}()

func measurePrices(scheme wire.Scheme) (p prices) {
	signer, data := wire.NewKeyring(scheme, 1, [32]byte{}).Signer(1), make([]byte, 64<<10)
	statement, signature := wire.Statement{Kind: wire.Vote}, wire.Signature{Signer: 1}
	p.sign = price(func() {
		statement.View++ // how long ML-DSA takes depends on the text
		signature.Bytes = signer.Sign(statement)
	})
	p.verify = price(func() { signer.Verify(statement, signature) })
	p.hashByte = price(func() { data[0] = sha256.Sum256(data)[0] }) / float64(len(data))
	return p
}

// price goes by CPU time where that is known, so that other work on the machine does not count.
func price(f func()) float64 {
	const sample = 30 * time.Millisecond
	began, before := time.Now(), cpuTime()
	for count := 8; ; count += 8 {
		for range 8 {
			f()
		}
		spent := cpuTime() - before
		if before == 0 {
			spent = time.Since(began)
		}
		if spent >= sample {
			return float64(spent) / float64(count)
		}
	}
}
