# A monopile whose coating has failed: towermpc life examples/life-splash-zone.yaml --out out/life-splash-zone
format: 1
deck: iea15-monopile
# The retuned ROSCO of monopile.yaml.
baseline:
  controller: rosco
  rosco:
    PC_GS_KP: x1.09
    PC_GS_KI: x0.254
    TD_Mode: 1
    FA_KI: 0.0833
    FA_HPFCornerFreq: 0.629
    FA_IntSat: 0.0873
    F_LPFCornerFreq: 6
    PS_BldPitchMin: x1.05
    VS_KP: x1.66
years_in_service: 6
site:
  weibull: {scale: 10.5, shape: 2.1}
  turbulence: C
  rose: life-rose.csv
  seas: {4: [1.10, 8.52], 8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64], 20: [3.62, 8.52], 24: [4.52, 9.45]}
sections:
  - name: the splash zone
    metres: 0
    curve: C1
    environment: corroding
    sound_years: 6
    loss_per_year: 0.0003
energy_budget: 0.01
settings: {limits: {max_power: 1.1}}
# This is a small campaign. For a decision, take 11 winds and 6 seeds of 600 s.
campaign: {winds: [7, 13, 19], seeds: [704], wave_directions: [30], duration: 200, skip: 40}
search: {gains: [2], base_gains: [0.5, 1.5], corrections: 1}
