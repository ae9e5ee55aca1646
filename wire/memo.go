package wire

// memo remembers recent signatures in two generations, which bounds it at twice its limit.
// A nil memo remembers nothing.
type memo struct {
	limit      int
	young, old map[memoKey][]byte
}

type memoKey struct {
	signer    Party
	statement Statement
}

func (m *memo) find(signer Party, statement Statement) []byte {
	if m == nil {
		return nil
	}
	key := memoKey{signer, statement}
	if signature, ok := m.young[key]; ok {
		return signature
	}
	return m.old[key]
}

func (m *memo) keep(signer Party, statement Statement, signature []byte) {
	if m == nil {
		return
	}
	if m.young == nil || len(m.young) >= m.limit {
		m.old, m.young = m.young, map[memoKey][]byte{}
	}
	m.young[memoKey{signer, statement}] = signature
}
