#!/bin/sh
# Makes sure of what a target needs: go, window (Go and the C libraries), test or package. It installs
# what is missing or, where it may not, prints the command that would.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }
say() { printf '%s\n' "$@" >&2; }
PATH=$PATH:/usr/sbin:/sbin

manager=
for candidate in apt-get dnf pacman zypper; do
	if has $candidate; then manager=$candidate && break; fi
done

# want DEBIAN FEDORA ARCH SUSE adds packages, by the names that this system has for them.
packages=
want() {
	case $manager in
	dnf) shift 1 ;;
	pacman) shift 2 ;;
	zypper) shift 3 ;;
	esac
	packages="$packages${1:+ $1}"
}

install_wanted() {
	test -n "$packages" || return 0
	sudo=
	test "$(id -u)" = 0 || sudo="sudo "
	case $manager in
	apt-get) command="${sudo}apt-get update -q; ${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -qy$packages" ;;
	dnf | zypper) command="$sudo$manager install -y$packages" ;;
	pacman) command="${sudo}pacman -S --needed --noconfirm$packages" ;;
	*) say "Install your system's packages for what Debian calls:$packages" && return 1 ;;
	esac
	# sudo is tried only if it needs no password, or someone is there to type one.
	if test -z "$sudo" || { has sudo && { test -t 0 || sudo -n true 2>/dev/null; }; }; then
		say "Installing what is missing:" "  $command"
		sh -c "$command" >&2 && return 0
	fi
	say "Some packages are missing. Install them with:" "" "  $command" ""
	return 1
}

need_go() {
	has go && return 0
	say "Tokenwarp needs Go $(sed -n 's/^go //p' go.mod) or later: see https://go.dev/doc/install"
	exit 1
}

has_mesa_driver() {
	for driver in /usr/lib*/dri/*_dri.so /usr/lib*/*/dri/*_dri.so /usr/lib*/libgallium*.so /usr/lib*/*/libgallium*.so; do
		test -e "$driver" && return 0
	done
	return 1
}

need_window() {
	if test "$(uname)" = Darwin; then
		xcode-select -p >/dev/null 2>&1 || { say "The window needs a C compiler. Install it with:" "  xcode-select --install" && exit 1; }
	elif test "$(uname)" = Linux; then
		has "${CC:-gcc}" || want "gcc libc6-dev" gcc gcc gcc
		has pkg-config || want pkg-config pkgconf-pkg-config pkgconf pkg-config
		pkg-config --exists gl 2>/dev/null || want "libgl1-mesa-dev libgl1-mesa-dri" "mesa-libGL-devel mesa-dri-drivers" mesa Mesa-libGL-devel
		fedora="libXcursor-devel libXrandr-devel libXinerama-devel libXi-devel libXxf86vm-devel libxkbcommon-devel"
		pkg-config --exists x11 xcursor xrandr xinerama xi xxf86vm 2>/dev/null ||
			want "xorg-dev libxkbcommon-dev" "$fedora" "libxcursor libxrandr libxinerama libxi libxxf86vm libxkbcommon" "$fedora"
		install_wanted || { say "Or leave the window out: put CGO_ENABLED=0 after make." && exit 1; }
	fi
	# A dry run has something to say only if the bindings are not in Go's cache.
	if go build -n github.com/go-gl/gl/v2.1/gl 2>&1 | grep -q cgo; then
		say "The first build compiles the OpenGL bindings, which takes about four minutes. Later builds take seconds."
	fi
}

need_test() {
	test "$(uname)" = Linux || return 0
	has Xvfb || want xvfb xorg-x11-server-Xvfb xorg-server-xvfb xorg-x11-server-Xvfb
	has_mesa_driver || want libgl1-mesa-dri mesa-dri-drivers mesa Mesa-dri
	has xdotool || want xdotool xdotool xdotool xdotool
	has import || want imagemagick ImageMagick imagemagick ImageMagick
	has pdftoppm || want poppler-utils poppler-utils poppler poppler-tools
	has maude || want maude "" "" ""
	has ip || want iproute2 iproute iproute2 iproute2
	install_wanted || say "The tests that need them will be skipped."
}

need_package() {
	test "$manager" != apt-get || has dpkg-shlibdeps || want dpkg-dev
	install_wanted
}

need_go
case $1 in
window | test | package) "need_$1" ;;
esac
