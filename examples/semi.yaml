# The README's offshore figures: towermpc campaign examples/semi.yaml --out out/semi
format: 1
deck: iea15-semi
winds: [8, 12, 16, 20]
seeds: [403, 404]
seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64], 20: [3.62, 8.52]}
wave_directions: [30]
gusts: false
controllers:
  # The winner of rosco-semi.yaml.
  retuned ROSCO:
    controller: rosco
    rosco:
      PC_GS_KP: x1.4
      PC_GS_KI: x0.4475
      Fl_Kp: -21.85
      F_FlCornerFreq: x2.771
      F_FlHighPassFreq: 0.006068
      F_LPFCornerFreq: 2.844
      PS_BldPitchMin: x1.105
  towermpc: {}
