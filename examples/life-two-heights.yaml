# Two damaged heights at once: towermpc life examples/life-two-heights.yaml --out out/life-two-heights
format: 1
deck: nrel5mw
baseline: {controller: rosco-wide-band}
years_in_service: 5
site:
  weibull: {mean: 8.5, shape: 2}
  turbulence: B
  rose: life-rose.csv
sections:
  - {name: the upper weld, metres: 63.5, curve: D, environment: corroding, stress_concentration: 1.6}
  - {name: the lower weld, metres: 20, curve: E, environment: corroding, stress_concentration: 1.25}
energy_budget: 0.01
settings: {limits: {max_power: 1.1}}
# This is a small campaign. For a decision, take 11 winds and 6 seeds of 600 s.
campaign: {winds: [6, 10, 14, 20], seeds: [703], duration: 300, skip: 40}
search: {gains: [1.5], base_gains: [0.5, 1.5], corrections: 1}
