// Package systemtest holds tests that run the whole program as several processes, and then kill
// them, stop them or cut their links. They read /proc, so they run on Linux only.
package systemtest
