# The narrow envelope, real sensors and a wrong model: towermpc campaign examples/sensors.yaml --out out/sensors
format: 1
deck: nrel5mw
winds: [12, 16]
seeds: [603]
gusts: false
baseline: rosco-best
controllers:
  rosco-best: {controller: rosco-best}
  rosco-strong: {controller: rosco-strong}
  towermpc: {settings: {limits: {max_power: 1.1}}}
  rated power at most: {}
  real sensors:
    settings: {preset: real-sensors, limits: {max_power: 1.1}}
  model low:
    settings:
      limits: {max_power: 1.1}
      errors: {tower_frequency: 0.9, power_coefficient: 0.95, thrust_coefficient: 0.95}
  model high:
    settings:
      limits: {max_power: 1.1}
      errors: {tower_frequency: 1.1, power_coefficient: 1.05, thrust_coefficient: 1.05}
