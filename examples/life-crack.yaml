# A crack, on made-up records, in two minutes: towermpc life examples/life-crack.yaml --out out/life-crack
format: 1
baseline: {controller: rosco-best}
years_in_service: 12
inspected: 2025-11-01
site:
  # Two months keep the file small. For a decision, give whole years.
  records: life-records.csv
  height: 90
sections: life-welds.csv
energy_budget: 0.01
# Runs this short say little of the shaft.
limits: {shaft_del: 2}
money: {price: 60, discount_rate: 0.06, running_cost: 250000, bearing_cost: 120000}
settings: {limits: {max_power: 1.1}}
campaign: {plant: reduced, generator: builtin, winds: [5, 9, 14, 22], seeds: [701, 702], duration: 120, skip: 20}
search: {gains: [2], base_gains: [1], corrections: 0}
# For a decision, leave this out, so that the plan's stability margins are measured.
least_margin: 0
