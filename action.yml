name: Interlint
description: Finds races, atomicity violations and deadlocks in a Java project, and annotates the lines.
branding:
  icon: lock
  color: orange

inputs:
  command:
    description: check; confirm, which needs a JDK 17 or later; or merge, whose paths are the shards' SARIF files or their folder.
    default: check
  paths:
    description: What to check, one path a line. The default is the project in the working directory.
  working-directory:
    description: The folder to run in. The other paths start there.
    default: .
  config:
    description: The configuration file, if it is not interlint.config.json.
  preset:
    description: recommended or strict.
  baseline:
    description: The baseline, if it is not interlint-baseline.json or the one that the configuration names.
  changed-since:
    description: Count only findings in files changed since branching off this ref. Check out with fetch-depth 0.
  max-warnings:
    description: Pass with up to this many warnings.
  sarif:
    description: Also write a SARIF report to this file.
  html:
    description: Also write an HTML report to this file.
  fail-on:
    description: For confirm and merge. findings, confirmed or failure.
  shard:
    description: For confirm. Which part of the findings to take, such as 2/4.
  proofs:
    description: For confirm. The folder for the witnesses and the Java tests.
  args:
    description: Further arguments of the command, one a line, with no quotes.
  fail-on-findings:
    description: If false, findings do not fail the step. A check that could not be done in full always does.
    default: "true"

outputs:
  status:
    description: Interlint's exit status. 0 is a pass, 1 means findings, and 2 that the check is incomplete.
    value: ${{ steps.check.outputs.status }}

runs:
  using: composite
  steps:
    - name: Build Interlint
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/scripts/action/build.sh"
    # Inputs reach the script through its environment, so none is ever read as shell text.
    - name: Run Interlint
      id: check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_PRESET: ${{ inputs.preset }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_CHANGED_SINCE: ${{ inputs.changed-since }}
        INPUT_MAX_WARNINGS: ${{ inputs.max-warnings }}
        INPUT_SARIF: ${{ inputs.sarif }}
        INPUT_HTML: ${{ inputs.html }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_PROOFS: ${{ inputs.proofs }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_FAIL_ON_FINDINGS: ${{ inputs.fail-on-findings }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action/check.sh"
