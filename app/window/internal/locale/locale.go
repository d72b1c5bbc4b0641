// Package locale keeps Fyne from complaining of the locale C.UTF-8, which it would do on standard
// error as it initialises, and so before every command.
//
// Go initialises packages in the order of their paths, each once its imports are ready. Fyne needs
// package unicode, which sorts after this one, so this one comes first as long as it imports only os.
package locale

import "os"

func init() {
	if os.Getenv("LANGUAGE") != "" {
		return
	}
	for _, variable := range []string{"LC_ALL", "LC_MESSAGES", "LANG"} {
		if name := os.Getenv(variable); name != "" {
			if len(name) > 2 && name[:2] == "C." {
				_ = os.Setenv("LANGUAGE", "en")
			}
			return
		}
	}
}
