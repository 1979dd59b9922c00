# A lidar and a protected height: towermpc campaign examples/lifetime-options.yaml --out out/options
format: 1
deck: nrel5mw
winds: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
seeds: [601, 602, 603]
turbulence: B
weibull: {mean: 8.5, shape: 2}
gusts: false
baseline: rosco-best
controllers:
  rosco-best: {controller: rosco-best}
  with lidar: {settings: {preset: real-lidar, limits: {max_power: 1.1}}}
  protecting 0.725: {settings: {protect: [{fraction: 0.725}], limits: {max_power: 1.1}}}
