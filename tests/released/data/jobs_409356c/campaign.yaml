format: 1
plant: reduced
generator: builtin
winds: [9, 15]
seeds: [1]
turbulence: A
duration: 5
skip: 1
cut_in: 4
weibull: {mean: 9, shape: 2.2}
baseline: plain
controllers:
  plain: {}
  soft: {settings: {weights: {power_rate: 0.1}}, gauges: measured}
