#!/bin/sh
# package.sh VERSION packs ./tokenwarp into dist/, as an archive and as a Debian package.
set -eu

version=$1 name=tokenwarp other=tokenwarp-headless
if test "${CGO_ENABLED:-1}" = 0; then
	name=tokenwarp-headless other=tokenwarp
fi
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
umask 022
mkdir -p dist

archive=$name-$version-$(go env GOOS)-$(go env GOARCH)
LAUNCH=tokenwarp sh packaging/install.sh install "/$archive" "$stage"
owner=
test "$(uname)" != Linux || owner="--owner=0 --group=0"
# shellcheck disable=SC2086
tar $owner -C "$stage" -czf "dist/$archive.tar.gz" "$archive"
echo "dist/$archive.tar.gz"

if ! command -v dpkg-deb >/dev/null; then
	echo "This system has no dpkg-deb, so there is no Debian package." >&2
	exit 0
fi
tree=$stage/tree
ZSH_FOLDER=vendor-completions sh packaging/install.sh install /usr "$tree"

depends='' summary="command line only"
if test $name = tokenwarp; then
	sh packaging/need.sh package
	mkdir "$stage/debian" && touch "$stage/debian/control"
	linked=$(cd "$stage" && dpkg-shlibdeps -O tree/usr/bin/tokenwarp 2>"$stage/log") || { cat "$stage/log" >&2 && exit 1; }
	depends=${linked#shlibs:Depends=} summary="window and command line"
	# The window loads these by name, so the linker does not know of them.
	for loaded in libgl1 libxcursor1 libxi6 libxinerama1 libxrandr2 libxrender1 libxxf86vm1; do
		case ", $depends," in
		*", $loaded,"* | *", $loaded "*) ;;
		*) depends="$depends, $loaded" ;;
		esac
	done
fi

mkdir "$tree/DEBIAN"
(cd "$tree" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
architecture=$(dpkg --print-architecture)
sed '/^$/d' >"$tree/DEBIAN/control" <<END
Package: $name
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-Tokenwarp} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$tree/usr" | cut -f1)
${depends:+Depends: $depends}
${depends:+Recommends: libgl1-mesa-dri, shared-mime-info, hicolor-icon-theme}
Conflicts: $other
Replaces: $other
Section: science
Priority: optional
Description: workbench for timed and algebraic Petri nets ($summary)
 Draw ECATNets, watch their tokens flow, and compare parallel simulation
 protocols on real worker processes, on one machine or many.
END
package=dist/${name}_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zgzip -z6 --build "$tree" "$package" >/dev/null
echo "$package"
