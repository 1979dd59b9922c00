# The design load cases in which a controller acts: towermpc campaign examples/extremes.yaml --out out/extremes
# To take about a core-hour, it has five-minute production cases, and fewer winds and times than the shipped table.
format: 1
deck: nrel5mw
wind_class: I
turbulence: B
winds: [4, 8, 12, 16, 20, 24]
seeds: [501, 502]
duration: 300
skip: 30
load_cases:
  "1.2":
  "1.3":
    # Both controllers run on through the swings of the wind. The eMPC's own trip would stop it in one case at 8 m/s.
    winds: [8, 12, 16, 20, 24]
    set: {SD_Mode: 1, SD_EnableYawError: 1, SD_MaxYawError: 90}
  "1.4":
    # Both controllers stop on the same yaw error. ROSCO would otherwise run on across the wind.
    lead_in: 25
    set: {SD_Mode: 1, SD_EnableYawError: 1, SD_MaxYawError: 43, SD_MaxPitchRate: 0.07, SD_MaxTorqueRate: 4300}
  "1.5": {winds: [12, 16, 24]}
  "2.1": {winds: [8, 12, 16, 20, 24]}
  "2.2": {winds: [12, 16, 24]}
  "2.3":
  "3.1":
  "3.2": {winds: [rated-2, rated+2, cut_out], times: [-45, -60]}
  "3.3": {winds: [rated-2, rated+2, cut_out], times: [-45]}
  "4.1":
  "4.2": {times: [2.5, 4, 5]}
  "5.1":
feather: 8
baseline: rosco-best
controllers:
  rosco-best: {controller: rosco-best}
  towermpc: {}
