// Package version tells which release of Tokenwarp this is.
package version

import "runtime/debug"

// release is the last release. FyneApp.toml and the Makefile hold to it.
const release = "0.1.0"

// stamped is set by the linker: see the Makefile.
var stamped string

// String returns the version, such as 0.1.0. A build that the Makefile did not stamp is marked
// with its commit, if Go recorded one, and otherwise as a development build.
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + "+g" + setting.Value[:min(7, len(setting.Value))]
			}
		}
	}
	return release + "+dev"
}
