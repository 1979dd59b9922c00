# The lightest wind, against a ROSCO that stays below the tower's resonance:
# towermpc campaign examples/light-wind.yaml --out out/light-wind
format: 1
deck: nrel5mw
winds: [4]
seeds: [301, 302, 303]
gusts: false
controllers:
  ROSCO below the resonance:
    controller: rosco-tuned
    rosco: {TRA_Mode: 1, TRA_ExclSpeed: 0.72, TRA_ExclBand: 0.46, TRA_RateLimit: 0.02}
  towermpc: {}
