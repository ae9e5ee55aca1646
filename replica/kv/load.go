package kv

import "strconv"

// LoadKeys is how many keys a generated load writes, over and over. They are k1000 to k1255.
//
// These keys do not count against the store's limits. So a full store does not stop the load, and
// whether a request finds room depends on the earlier requests alone.
const LoadKeys = 256

const firstLoadKey = 1000

// AppendLoadKey appends the key that the load's transaction of the given number writes.
func AppendLoadKey(to []byte, number uint64) []byte {
	return strconv.AppendUint(append(to, 'k'), firstLoadKey+number%LoadKeys, 10)
}

// IsLoadKey reports whether a key is one of the load's.
func IsLoadKey(key string) bool {
	if len(key) != len("k1000") || key[0] != 'k' {
		return false
	}
	number, _ := strconv.Atoi(key[1:])
	return firstLoadKey <= number && number < firstLoadKey+LoadKeys
}
