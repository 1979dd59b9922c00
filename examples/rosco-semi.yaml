# Retunes ROSCO for the semi-submersible: towermpc tune examples/rosco-semi.yaml --out out/rosco-semi
format: 1
campaign:
  plant: reduced
  generator: builtin
  deck: iea15-semi
  winds: [8, 12, 16]
  seeds: [2]
  seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64]}
  wave_directions: [30]
baseline: {controller: rosco}
start:
  controller: rosco
  rosco:
    PC_GS_KP: x1.44
    PC_GS_KI: x0.32
    Fl_Kp: -27
    F_FlCornerFreq: x3
    F_FlHighPassFreq: 0.08
    F_LPFCornerFreq: 4.28
    PS_BldPitchMin: x1.11
    VS_KP: x0.4
vary:
  PC_GS_KP: {least: 0.3, greatest: 2.6, factor: true}
  PC_GS_KI: {least: 0.1, greatest: 1.0, factor: true}
  Fl_Kp: [-50, -6]
  F_FlCornerFreq: {least: 0.4, greatest: 4.1, factor: true}
  # A slower filter would keep an offset of pitch from OpenFAST's start, which the reduced plant lacks.
  F_FlHighPassFreq: [0.08, 0.3]
  F_LPFCornerFreq: [0.5, 6]
  PS_BldPitchMin: {least: 0.8, greatest: 1.4, factor: true}
  VS_KP: {least: 0.2, greatest: 2.1, factor: true}
limits: {aep: 1.0, side_side_del: 1.06, peak_speed_over_rated: 1.2, peak_platform_pitch: 7}
trials: 45
check_seeds: [901]
