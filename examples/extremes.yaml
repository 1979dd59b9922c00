# The design load cases in which a controller acts: towermpc campaign examples/extremes.yaml --out out/extremes
format: 1
deck: nrel5mw
wind_class: I
turbulence: B
winds: [4, 8, 12, 16, 20, 24]
seeds: [501, 502]
load_cases: ["1.2", "1.3", "1.4", "1.5", "2.1", "2.2", "2.3", "3.1", "3.2", "3.3", "4.1", "4.2", "5.1"]
feather: 8
baseline: rosco-best
controllers:
  rosco-best: {controller: rosco-best}
  towermpc: {}
