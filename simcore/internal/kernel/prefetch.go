//go:build amd64 || arm64

package kernel

import "unsafe"

// prefetch starts to fetch the two cache lines at each of a and b, and the one at each of c and d,
// without waiting for them.
//
//go:noescape
func prefetch(a, b, c, d unsafe.Pointer)
