# The README's table: towermpc campaign examples/lifetime.yaml --out out/lifetime
format: 1
deck: nrel5mw
winds: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
seeds: [1001, 1002]
turbulence: B
weibull: {mean: 8.5, shape: 2}
gusts: false
baseline: rosco-best
controllers:
  rosco-best: {controller: rosco-best}
  default: {}
  standard-sensors: {settings: {preset: standard-sensors}}
  max_power 1.1: {settings: {limits: {max_power: 1.1}}}
