#!/usr/bin/env bash
# Rebuilds shop.jar from src. With one JDK (17.0.3 or later), the same source always gives the same bytes.
set -euo pipefail
cd "$(dirname "$0")"
classes=$(mktemp -d)
trap 'rm -rf "$classes"' EXIT
javac --release 8 -Xlint:-options -g -encoding UTF-8 -d "$classes" src/shop/*.java
entries=()
for source in src/shop/*.java; do entries+=(-C "$classes" "shop/$(basename "$source" .java).class"); done
jar --create --file shop.jar --no-manifest --date 2020-01-01T00:00:00Z "${entries[@]}"
