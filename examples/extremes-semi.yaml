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
    lead_in: 100
    duration: 30
    set: {SD_Mode: 1, SD_EnableYawError: 1, SD_MaxYawError: 43, SD_MaxPitchRate: 0.0349, SD_MaxTorqueRate: 2000000}
  "2.3": {winds: [rated+2], times: [4], lead_in: 100, duration: 35}
  gust: {models: [EOG], winds: [rated+2], lead_in: 100, duration: 25, rule: greatest, factor: 1.35}
controllers:
  # The start of rosco-semi.yaml. It shaves more thrust than that search's winner, so it is harder to beat in a gust.
  # It needs the long lead-in to reach rated power.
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
  towermpc: {}
