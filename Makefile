# `make help` lists the targets. CGO_ENABLED=0 leaves the window out of any of them.

CGO_ENABLED ?= 1
export CGO_ENABLED

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
DESTDIR ?=

RELEASE := $(shell sed -n 's/^Version = "\(.*\)"/\1/p' FyneApp.toml)
# A commit other than the tagged release adds its number and hash, so that packages sort in order.
COMMIT := $(shell test -e .git && ! git describe --tags --exact-match --match 'v$(RELEASE)' >/dev/null 2>&1 && \
	git log -1 --format="+$$(git rev-list --count HEAD 2>/dev/null).g%h" 2>/dev/null)
VERSION ?= $(RELEASE)$(COMMIT)
BUILD = go build -ldflags '-s -w -X tokenwarp/internal/version.stamped=$(VERSION)'

EXAMPLE := producer-consumer
HAS_DISPLAY := $(or $(DISPLAY),$(WAYLAND_DISPLAY),$(filter Darwin,$(shell uname)))
PLATFORMS := linux/arm64 darwin/arm64 darwin/amd64 windows/amd64
LINTER_VERSION := 2.15.0

.PHONY: build run run-window run-terminal test race lint cross bench experiments install uninstall package clean help tools
.NOTPARALLEL:

build: tools ## Build ./tokenwarp
	$(BUILD) -o tokenwarp .

tools:
	@sh packaging/need.sh $(if $(filter 0,$(CGO_ENABLED)),go,window)

run: ## Open the workbench on an example; with no display, compare protocols in the terminal
	@$(MAKE) --no-print-directory $(if $(and $(HAS_DISPLAY),$(filter-out 0,$(CGO_ENABLED))),run-window,run-terminal CGO_ENABLED=0)

run-window: build
	./tokenwarp --example $(EXAMPLE) --screen compare

run-terminal: build
	@echo "No window here, so the comparison runs in the terminal and its figures go to out/."
	./tokenwarp compare $(EXAMPLE) --partition four --grain 500us --until 400 --out out

test: tools ## Run every test, and then the race detector
	@sh packaging/need.sh test
	go test -timeout 30m ./...
	@$(if $(filter 0,$(CGO_ENABLED)),echo "The race detector needs cgo: skipped.",$(MAKE) --no-print-directory race)

race: ## Run the short tests of the packages that start goroutines under the race detector
	GORACE=atexit_sleep_ms=0 go test -race -short -timeout 30m $$(sh .ci/concurrent-packages)

lint: tools ## Run go vet and golangci-lint
	go vet ./...
	@for linter in golangci-lint bin/golangci-lint ""; do \
		test -n "$$linter" && $$linter version 2>/dev/null | grep -qF 'version $(LINTER_VERSION) ' && break; \
	done; \
	if test -z "$$linter"; then \
		echo "Installing golangci-lint $(LINTER_VERSION) into bin/, which takes a few minutes."; \
		GOBIN="$$PWD/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION) || exit; \
	fi; \
	set -x; $${linter:-bin/golangci-lint} run --allow-parallel-runners ./...

cross: ## Build the program without its window for other systems, into dist/
	@for platform in $(PLATFORMS); do \
		echo "dist/$$platform"; \
		CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) -o dist/$$platform/ . || exit; \
	done

bench: build ## Measure speed against the yardstick
	go run ./internal/cmd/bench

experiments: tools ## Repeat the papers' experiments
	go run ./internal/cmd/experiments

install: build ## Install under PREFIX (/usr/local for root, else ~/.local), staged in DESTDIR if set
	@sh packaging/install.sh install "$(PREFIX)" "$(DESTDIR)"

uninstall: ## Remove what install put under PREFIX
	@sh packaging/install.sh uninstall "$(PREFIX)" "$(DESTDIR)"

package: build ## Build a Debian package and an archive, into dist/
	@sh packaging/package.sh "$(VERSION)"

clean: ## Remove what the other targets made
	rm -rf tokenwarp bin dist out

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile
