//go:build amd64 || arm64

package kernel

// prefetch starts to fetch two cache lines at each of a hint's first two addresses, and one at each
// of the rest, without waiting for them. A nil address does no harm.
//
//go:noescape
func prefetch(h *hint)
