# Needs neither OpenFAST nor a download: towermpc campaign examples/quick.yaml --out out/quick
format: 1
plant: reduced
generator: builtin
winds: [8, 12, 16]
seeds: [1]
duration: 120
skip: 30
controllers:
  no tower terms:
    settings: {model: {modes: 0}}
  default: {}
