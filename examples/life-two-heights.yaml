# Two damaged heights at once, in OpenFAST: towermpc life examples/life-two-heights.yaml --out out/life-two-heights
format: 1
deck: nrel5mw
baseline: {controller: rosco-best}
years_in_service: 5
site:
  weibull: {mean: 8.5, shape: 2}
  turbulence: B
  rose: life-rose.csv
sections:
  - {name: the corroded weld, metres: 63.5, curve: D, environment: corroding, wall_lost: 0.0002, loss_per_year: 0.00004}
  - {name: the misaligned weld, metres: 24.09, curve: 71, stress_concentration: 1.8}
energy_budget: 0.01
settings: {limits: {max_power: 1.1}}
campaign: {winds: [5, 9, 12, 15, 19, 23], seeds: [701], duration: 300, skip: 40}
search: {dials: [1, 6]}
