- id: interlint
  name: interlint
  description: Reports races, atomicity violations and deadlocks that touch the staged files.
  language: node
  entry: interlint check --staged
  files: \.(java|kt|scala|groovy)$
  require_serial: true
