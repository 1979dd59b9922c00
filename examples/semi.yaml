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
  # The winner of rosco-semi.yaml.
  retuned ROSCO:
    controller: rosco
    rosco:
      PC_GS_KP: x1.651
      PC_GS_KI: x0.1
      Fl_Kp: -32.55
      F_FlCornerFreq: x3.783
      F_FlHighPassFreq: 0.08284
      F_LPFCornerFreq: 3.531
      PS_BldPitchMin: x0.9369
      VS_KP: x0.975
  shipped ROSCO: {controller: rosco}
  towermpc:
    settings:
      limits: {max_power: 1.1}
