# The eMPC against a retuned ROSCO on the monopile: towermpc campaign examples/monopile.yaml --out out/monopile
format: 1
deck: iea15-monopile
winds: [8, 12, 16]
seeds: [741]
duration: 300
skip: 40
seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64], 20: [3.62, 8.52]}
wave_directions: [30]
gusts: false
controllers:
  # The winner of rosco-monopile.yaml.
  retuned ROSCO:
    controller: rosco
    rosco:
      PC_GS_KP: x1.004
      PC_GS_KI: x0.1
      TD_Mode: 1
      FA_KI: 0.06244
      FA_HPFCornerFreq: 0.08197
      FA_IntSat: 0.0873
      F_LPFCornerFreq: 3.267
      PS_BldPitchMin: x1.039
      VS_KP: x2.1
  shipped ROSCO: {controller: rosco}
  towermpc:
    settings:
      limits: {max_power: 1.1}
