# Fits what the filters cannot derive from a turbine: towermpc tune scripts/filters.yaml --out out/filters
# Name your own deck to fit them to it. The winner has the least base DEL at no more pitch travel.
format: 1
campaign:
  deck: nrel5mw
  plant: reduced
  generator: builtin
  winds: [8, 12, 16, 20]
  seeds: [1, 2]
start: {}
vary:
  wind.gust[0]: [0.15, 0.8]
  wind.gust[1]: [3, 20]
  wind.drift[0]: [0.15, 0.8]
  wind.drift[1]: [10, 60]
  wind.ripple: [0.02, 0.1]
  wind.errors[0]: [0.01, 0.1]
  wind.errors[1]: [0.04, 0.25]
  wind.unexplained: [0.1, 1.5]
  wind.ripple_forecast: [1, 3]
limits: {aep: 0.999, pitch_travel: 1.0}
trials: 100
