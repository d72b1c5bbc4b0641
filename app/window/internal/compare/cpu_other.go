//go:build !unix

package compare

import "time"

// processTime is not known here, so the pacer keeps to its first estimate.
func processTime() time.Duration { return 0 }
