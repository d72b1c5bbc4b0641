//go:build cgo

package window

import _ "tokenwarp/app/window/internal/locale" // It must be linked wherever Fyne is.
