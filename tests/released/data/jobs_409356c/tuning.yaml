format: 1
campaign:
  plant: reduced
  generator: builtin
  winds: [16]
  seeds: [1]
  duration: 6
  skip: 2
  weibull: {mean: 9, shape: 2.2}
start: {settings: {horizon: {samples: 40}}}
baseline: {}
vary:
  weights.pitch_rate[1]: [0.01, 0.5]
heights: [0, 0.5]
limits: {aep: 0.9, pitch_travel: 3}
trials: 2
check_seeds: [2]
