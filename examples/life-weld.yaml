# A corroded weld on the NREL 5 MW, in OpenFAST: towermpc life examples/life-weld.yaml --out out/life-weld
format: 1
deck: nrel5mw
baseline: {controller: rosco-best}
years_in_service: 5
site:
  weibull: {mean: 8.5, shape: 2}
  turbulence: B
  rose: life-rose.csv
sections:
  - name: the corroded weld
    metres: 63.5
    curve: D
    environment: corroding
    stress_concentration: 1.6
    wall_lost: 0.0002
    loss_per_year: 0.00004
energy_budget: 0.01
limits: {pitch_travel: 2.5, loads: 1.05}
# ROSCO's power passes rated in gusts, and so may the plan's.
settings: {limits: {max_power: 1.1}}
# This is a small campaign. For a decision, take 11 winds and 6 seeds of 600 s.
campaign: {winds: [5, 9, 12, 15, 19, 23], seeds: [701, 702], duration: 300, skip: 40}
search: {gains: [1, 4], seeds: [1, 2], single: true}
