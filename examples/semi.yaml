# The offshore figures of docs/method/results.md: towermpc campaign examples/semi.yaml --out out/semi
format: 1
deck: iea15-semi
winds: [8, 12, 16]
seeds: [731]
duration: 300
skip: 40
seas: {8: [1.32, 8.01], 12: [1.84, 7.44], 16: [2.60, 7.64], 20: [3.62, 8.52]}
wave_directions: [30]
gusts: false
controllers:
  # It was tuned on the reduced plant, and rosco-semi.yaml searches on from it.
  retuned ROSCO:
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
  shipped ROSCO: {controller: rosco}
  towermpc:
    settings:
      limits: {max_power: 1.1}
