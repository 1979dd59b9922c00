# Retunes ROSCO for the monopile: towermpc tune examples/rosco-monopile.yaml --out out/rosco-monopile
format: 1
campaign:
  plant: reduced
  generator: builtin
  deck: iea15-monopile
  winds: [8, 12, 16]
  seeds: [2]
  seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64]}
  wave_directions: [30]
baseline: {controller: rosco}
start:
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
vary:
  PC_GS_KP: {least: 0.3, greatest: 1.6, factor: true}
  PC_GS_KI: {least: 0.1, greatest: 1.0, factor: true}
  FA_KI: [0.01, 0.25]
  FA_HPFCornerFreq: [0.08, 1.5]
  F_LPFCornerFreq: [0.5, 6]
  PS_BldPitchMin: {least: 0.8, greatest: 1.4, factor: true}
  VS_KP: {least: 0.2, greatest: 2.1, factor: true}
limits: {aep: 1.0, side_side_del: 1.06, peak_speed_over_rated: 1.2, peak_platform_pitch: 7}
trials: 45
check_seeds: [901]
