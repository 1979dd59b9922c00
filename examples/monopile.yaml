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
  # It was tuned on the reduced plant, and rosco-monopile.yaml searches on from it.
  retuned ROSCO:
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
  shipped ROSCO: {controller: rosco}
  towermpc:
    settings:
      limits: {max_power: 1.1}
