# Two minutes on the reduced plant, without OpenFAST: towermpc life examples/life-quick.yaml --out out/life-quick
format: 1
baseline: {controller: rosco-best}
years_in_service: 5
site:
  weibull: {mean: 8.5, shape: 2}
  turbulence: B
  rose: {N: 6, NE: 7, E: 8, SE: 7, S: 14, SW: 26, W: 21, NW: 11}
sections:
  - name: the corroded weld
    metres: 63.5
    diameter: 4.41
    thickness: 0.0275
    curve: D
    environment: corroding
    stress_concentration: 1.6
    wall_lost: 0.0003
    loss_per_year: 0.00005
energy_budget: 0.01
settings: {limits: {max_power: 1.1}}
campaign: {plant: reduced, generator: builtin, winds: [6, 10, 14, 20], seeds: [701, 702], duration: 180, skip: 20}
search: {gains: [2], base_gains: [0.5, 1.5], corrections: 1}
