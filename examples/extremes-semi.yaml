# Gusts and grid loss on the semi: towermpc campaign examples/extremes-semi.yaml --out out/extremes-semi
format: 1
deck: iea15-semi
winds: [12]
seeds: [501]
seas: {12: [1.84, 7.44]}
load_cases:
  "1.4":
    models: [ECD-]
    winds: [rated+2]
    lead_in: 30
    duration: 30
    set: {SD_Mode: 1, SD_EnableYawError: 1, SD_MaxYawError: 43, SD_MaxPitchRate: 0.0349, SD_MaxTorqueRate: 2000000}
  "2.3": {winds: [rated+2], times: [4], lead_in: 30, duration: 35}
  gust: {models: [EOG], winds: [rated+2], lead_in: 30, duration: 25, rule: greatest, factor: 1.35}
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
