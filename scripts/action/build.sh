#!/usr/bin/env bash
# The first step of action.yml: builds the command line from the action's own checkout, once in a job.
set -euo pipefail
cd "$GITHUB_ACTION_PATH"

if ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 1000 + b >= 20019 ? 0 : 1)' 2>/dev/null; then
  echo "::error title=Interlint::Interlint needs Node 20.19 or later. Run actions/setup-node before this step."
  exit 2
fi

built=$RUNNER_TEMP/interlint-built
if [[ -f dist/cli.js && -f $built && $(<"$built") == "$PWD" ]]; then exit 0; fi
npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
node --import tsx scripts/build.ts
echo "$PWD" >"$built"
