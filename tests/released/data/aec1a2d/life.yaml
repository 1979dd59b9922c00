format: 1
baseline: {controller: rosco-best}
years_in_service: 5
site: {weibull: {mean: 8.5, shape: 2}, turbulence: B, rose: {N: 20, E: 10, S: 25, W: 45}}
sections:
  - {name: the weld, metres: 63.5, diameter: 4.41, thickness: 0.0275, curve: D, environment: corroding, stress_concentration: 1.6}
energy_budget: 0.02
campaign: {plant: reduced, generator: builtin, winds: [10, 18], seeds: [7], duration: 12, skip: 2}
search: {dials: [2], base_dials: [0.5], corrections: 0}
