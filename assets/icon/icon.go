// Package icon holds the program's icon.
package icon

import _ "embed"

// PNG is icon.svg at 256 pixels square.
//
//go:embed icon.png
var PNG []byte
