# Both routes to the gauges, pitch from Psi, and a uniform grid: towermpc campaign examples/variants.yaml --out out/variants
format: 1
deck: nrel5mw
winds: [12, 16]
seeds: [103]
gusts: false
controllers:
  rosco: {controller: rosco}
  observer: {}
  measured gauges: {gauges: measured}
  pitch from Psi:
    settings: {preset: psi}
  uniform grid:
    settings: {horizon: {growth: 0}}
