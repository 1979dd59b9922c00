# Searches the feedforward of rosco-lidar, and the pitch gains beside it, within the limits of rosco-best.
# towermpc tune examples/rosco-lidar.yaml --out out/rosco-lidar
format: 1
campaign:
  plant: reduced
  generator: builtin
  winds: [11, 15, 21]  # the feedforward does nothing in a lighter wind
  seeds: [1, 2]
  duration: 300
baseline: {controller: rosco-best}
start: {controller: rosco-lidar}
vary:
  Fl_Kp: [0.05, 1.2]
  F_FlHighPassFreq: [0.005, 1]
  FF_CutOff: [0.3, 6]
  FF_Lead: [-2, 4]
  PC_GS_KP.first: {least: 0.5, greatest: 2, factor: true}
  PC_GS_KP.last: {least: 0.5, greatest: 3, factor: true}
limits: {aep: 1.0, pitch_travel: 1.05, shaft_del: 1.02, peak_speed_over_rated: 1.12}
trials: 32
check_seeds: [901, 902]
