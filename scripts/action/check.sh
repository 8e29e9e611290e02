#!/usr/bin/env bash
# The second step of action.yml: turns its inputs into arguments, and runs the command.
set -euo pipefail

case $INPUT_FAIL_ON_FINDINGS in
  true | false) ;;
  *)
    echo "::error title=Interlint::fail-on-findings must be true or false."
    exit 2
    ;;
esac

case ${INPUT_COMMAND:=check} in
  check | confirm) arguments=("$INPUT_COMMAND" --format=github) sarif_option=--format=sarif ;;
  merge) arguments=(merge) sarif_option=--output ;;
  *)
    echo "::error title=Interlint::command must be check, confirm or merge."
    exit 2
    ;;
esac

# With the value after "=", one that starts with a dash is still a value.
add_option() {
  if [[ -n $2 ]]; then arguments+=("$1=$2"); fi
}

add_lines() {
  local line
  while IFS=$' \t\r' read -r line; do
    if [[ -n $line ]]; then arguments+=("$line"); fi
  done <<<"$1"
}

add_option --config "$INPUT_CONFIG"
add_option --preset "$INPUT_PRESET"
add_option --baseline "$INPUT_BASELINE"
add_option --changed-since "$INPUT_CHANGED_SINCE"
add_option --max-warnings "$INPUT_MAX_WARNINGS"
add_option --fail-on "$INPUT_FAIL_ON"
add_option --shard "$INPUT_SHARD"
add_option --proofs "$INPUT_PROOFS"
add_option "$sarif_option" "$INPUT_SARIF"
add_option --format=html "$INPUT_HTML"
add_lines "$INPUT_ARGS"
arguments+=(--)
add_lines "$INPUT_PATHS"

# Node too exits with 1 if it cannot start the program, which must not pass for findings.
node "$GITHUB_ACTION_PATH/dist/cli.js" --version >/dev/null || exit 2

status=0
node "$GITHUB_ACTION_PATH/dist/cli.js" "${arguments[@]}" || status=$?
echo "status=$status" >>"$GITHUB_OUTPUT"
if [[ $status == 1 && $INPUT_FAIL_ON_FINDINGS == false ]]; then exit 0; fi
exit "$status"
