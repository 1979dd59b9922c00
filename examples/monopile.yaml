# The README's offshore figures: towermpc campaign examples/monopile.yaml --out out/monopile
format: 1
deck: iea15-monopile
winds: [8, 12, 16, 20]
seeds: [403, 404]
seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64], 20: [3.62, 8.52]}
wave_directions: [30]
gusts: false
controllers:
  # The winner of rosco-monopile.yaml.
  retuned ROSCO:
    controller: rosco
    rosco:
      PC_GS_KP: x0.7299
      PC_GS_KI: x0.4839
      TD_Mode: 1
      FA_KI: 0.05139
      FA_HPFCornerFreq: 0.2008
      FA_IntSat: 0.0873
      F_LPFCornerFreq: 1.957
      PS_BldPitchMin: x0.9897
  towermpc: {}
