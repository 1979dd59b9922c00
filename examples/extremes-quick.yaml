# A few design load cases in a few minutes: towermpc campaign examples/extremes-quick.yaml --out out/extremes-quick
format: 1
deck: nrel5mw
winds: [16]
seeds: [1]
duration: 60
skip: 20
load_cases:
  "1.3":
  "1.4": {winds: [rated]}
  "2.3": {winds: [rated+2], times: [4, 5.25]}
  "4.2": {winds: [rated+2], times: [4]}
feather: 8
controllers:
  rosco-best: {controller: rosco-best}
  towermpc: {}
