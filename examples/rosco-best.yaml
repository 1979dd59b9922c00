# The search that gave rosco-best: towermpc tune examples/rosco-best.yaml --out out/rosco-best
format: 1
campaign:
  plant: reduced
  generator: builtin
  winds: [4, 6, 8, 10, 12, 14, 16, 20]
  seeds: [2]
baseline:
  controller: rosco-strong
  settings:
    plant: {detailed: false, modes: 1}
start:
  controller: rosco-strong
  settings:
    plant: {detailed: false, modes: 1}
  # The changes that helped when each was tried alone.
  rosco:
    VS_MinOMSpd: 34.6
    TRA_Mode: 1
    TRA_ExclSpeed: 0.72
    TRA_ExclBand: 0.46
    TRA_RateLimit: 0.02
    FA_KI: 0.07
    F_LPFCornerFreq: 3
    PC_GS_KI: x0.6
vary:
  TRA_ExclSpeed: [0.62, 0.82]
  TRA_ExclBand: [0.36, 0.64]
  TRA_RateLimit: [0.005, 0.1]
  FA_KI: [0.03, 0.12]
  FA_HPFCornerFreq: [0.05, 1]
  F_LPFCornerFreq: [1, 7]
  PC_GS_KP: {least: 0.4, greatest: 1.6, factor: true}
  PC_GS_KI: {least: 0.2, greatest: 1.2, factor: true}
  PS_BldPitchMin: {least: 0.7, greatest: 1.3, factor: true}
  SS_PCGain: [0.005, 0.2]
  VS_KP: {least: 0.3, greatest: 3.1, factor: true}
heights: [0, 0.525, 0.725]
limits: {aep: 1.0, pitch_travel: 2.0, peak_base_moment: 1.05, peak_speed_over_rated: 1.15, mean_torque_over_rated: 1.03}
trials: 70
check_seeds: [901]
