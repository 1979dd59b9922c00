# Tries to better rosco-best, within the limits that it was tuned to. It takes about six core-hours:
# towermpc tune examples/rosco-best.yaml --out out/rosco-best
format: 1
campaign:
  plant: reduced
  generator: builtin
  winds: [4, 6, 8, 10, 12, 14, 16, 20, 24]
  seeds: [1, 2, 3]
baseline: {controller: rosco}
start: {controller: rosco-best}
# A factor multiplies what rosco-best has.
vary:
  TRA_ExclSpeed: [0.68, 0.74]
  TRA_ExclBand: [0.16, 0.26]  # a wider or higher band lets the rotor stall below it
  TRA_RateLimit: [0.008, 0.12]
  VS_TSRopt: [7, 9]
  VS_KP: {least: 0.2, greatest: 2.5, factor: true}
  F_VSRefSpdCornerFreq: [0.05, 0.8]
  F_WECornerFreq: [0.02, 0.5]
  PC_GS_KP.first: {least: 0.4, greatest: 2.5, factor: true}
  PC_GS_KP.last: {least: 0.25, greatest: 2, factor: true}
  PC_GS_KI.first: {least: 0.4, greatest: 7, factor: true}
  PC_GS_KI.last: {least: 0.3, greatest: 5, factor: true}
  FA_KI: [0.04, 0.2]
  FA_HPFCornerFreq: [0.2, 4]
  SS_PCGain: [0.002, 0.2]
  SS_VSGain: [0.2, 4]
  PS_BldPitchMin: {least: 0.6, greatest: 2, factor: true}
  PS_WindSpeeds: {least: 0.75, greatest: 1.15, factor: true}
heights: [0, 0.525, 0.725]
# The limit on speed leaves room for other seeds, below 1.15.
limits: {aep: 1.0, pitch_travel: 2.25, shaft_del: 1.07, peak_speed_over_rated: 1.12}
trials: 120
check_plant: openfast
check_seeds: [901]
