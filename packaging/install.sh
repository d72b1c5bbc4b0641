#!/bin/sh
# install.sh install|uninstall PREFIX [DESTDIR] copies ./tokenwarp and its files into place, or
# removes them. LAUNCH overrides the command in the desktop entry.
set -eu

action=$1 prefix=$2 destdir=${3:-}
case $prefix in
\~ | \~/*) prefix=$HOME${prefix#\~} ;;
/* | "") ;;
*) prefix=$PWD/$prefix ;;
esac
root=$destdir${prefix%/}
id=org.tokenwarp.Tokenwarp

desktop_entry() {
	grep -v '^MimeType=' packaging/$id.desktop
	printf 'Exec="%s" %%f\n' "${LAUNCH:-${prefix%/}/bin/tokenwarp}"
	if test "${CGO_ENABLED:-1}" = 0; then
		echo NoDisplay=true # This build has no window for a menu or a file manager to open.
	else
		grep '^MimeType=' packaging/$id.desktop
	fi
}

# file MODE PATH COMMAND... installs the command's output. Renaming lets a running program be replaced.
file() {
	mode=$1 path=$root/$2
	shift 2
	if test "$action" = uninstall; then
		rm -f "$path"
	else
		mkdir -p "$(dirname "$path")"
		"$@" >"$path.new" || { rm -f "$path.new" && exit 1; }
		chmod "$mode" "$path.new"
		mv -f "$path.new" "$path"
	fi
}

umask 022
if test "$action" = install && ! { mkdir -p "$root/bin" 2>/dev/null && test -w "$root/bin"; }; then
	echo "Cannot write to $root/bin. Choose a folder of your own, as in: make install PREFIX=\$HOME/.local" >&2
	exit 1
fi
file 755 bin/tokenwarp cat tokenwarp
file 644 share/applications/$id.desktop desktop_entry
file 644 share/mime/packages/$id.xml cat packaging/$id.xml
file 644 share/icons/hicolor/scalable/apps/$id.svg cat assets/icon/icon.svg
file 644 share/icons/hicolor/256x256/apps/$id.png cat assets/icon/icon.png
file 644 share/bash-completion/completions/tokenwarp ./tokenwarp completion bash
file 644 "share/zsh/${ZSH_FOLDER:-site-functions}/_tokenwarp" ./tokenwarp completion zsh
file 644 share/fish/vendor_completions.d/tokenwarp.fish ./tokenwarp completion fish

manual=$root/share/doc/tokenwarp
rm -rf "$manual"
if test "$action" = install; then
	mkdir -p "$manual"
	for part in README.md LICENSE docs; do
		test ! -e $part || cp -R $part "$manual"
	done
	find "$manual" -name '*.go' -exec rm {} +
fi

# In a staged tree, the caches are the business of whatever installs it.
test -z "$destdir" || exit 0
update-mime-database "$root/share/mime" >/dev/null 2>&1 || true
update-desktop-database "$root/share/applications" >/dev/null 2>&1 || true
test ! -e "$root/share/icons/hicolor/icon-theme.cache" || gtk-update-icon-cache -qtf "$root/share/icons/hicolor" 2>/dev/null || true

if test "$action" = uninstall; then
	echo "Removed Tokenwarp from $root."
else
	echo "Installed $root/bin/tokenwarp."
	case :$PATH: in
	*:"$root/bin":*) ;;
	*) echo "Add $root/bin to PATH to run it by name." ;;
	esac
fi
