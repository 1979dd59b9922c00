# The design load cases of IEC 61400-1 in which a controller acts. docs/guides/load-cases.md gives the sources.
"1.2":
  title: Production in normal turbulence
  seeds: 6
  rule: lifetime
"1.3":
  title: Production in extreme turbulence
  models: [ETM]
  seeds: 6
  yaw_errors: [-10, 10, 0]
  factor: 1.35
  rule: mean
"1.4":
  title: Production in a gust with a turn
  models: [ECD+, ECD-]
  winds: [rated-2, rated, rated+2]
  lead_in: 20
  duration: 25
  factor: 1.35
  rule: greatest
"1.5":
  title: Production in extreme shear
  models: [EWSV+, EWSV-, EWSH+, EWSH-]
  lead_in: 20
  duration: 15
  factor: 1.35
  rule: greatest
"2.1":
  title: Grid loss in normal turbulence
  events: [grid-loss]
  seeds: 4
  yaw_errors: [-10, 10, 0]
  lead_in: 20
  duration: 40
  until_stopped: true
  factor: 1.35
  rule: upper half
"2.2":
  title: A pitch or yaw fault in normal turbulence
  events: [stuck-blade, pitch-runaway, {kind: yaw-error, angles: [30, -30]}]
  seeds: 12
  lead_in: 20
  duration: 40
  until_stopped: true
  factor: 1.1
  rule: upper half
"2.3":
  title: Grid loss in the operating gust
  models: [EOG]
  winds: [rated-2, rated, rated+2, cut_out]
  events: [grid-loss]
  times: [2.5, 4, 5.25]
  lead_in: 20
  duration: 40
  until_stopped: true
  factor: 1.1
  rule: greatest
"3.1":
  title: Start-up
  models: [NWP]
  winds: [cut_in, rated, cut_out]
  events: [start-up]
  lead_in: 5
  duration: 150
  rule: counted
  yearly: [1000, 50, 50]
"3.2":
  title: Start-up in the operating gust
  models: [EOG]
  winds: [cut_in, rated-2, rated+2, cut_out]
  events: [start-up]
  times: [-15, -30, -45, -60]
  lead_in: 5
  duration: 40
  factor: 1.35
  rule: greatest
"3.3":
  title: Start-up in an extreme turn
  models: [EDC+, EDC-]
  winds: [cut_in, rated-2, rated+2, cut_out]
  events: [start-up]
  times: [0, -45]
  lead_in: 5
  duration: 45
  factor: 1.35
  rule: greatest
"4.1":
  title: Normal stop
  models: [NWP]
  winds: [cut_in, rated, cut_out]
  events: [normal-stop]
  lead_in: 20
  duration: 50
  rule: counted
  yearly: [1000, 50, 50]
"4.2":
  title: Normal stop in the operating gust
  models: [EOG]
  winds: [rated-2, rated+2, cut_out]
  events: [normal-stop]
  times: [0.1, 2.5, 4, 5, 8, 10]
  lead_in: 20
  duration: 40
  until_stopped: true
  factor: 1.35
  rule: greatest
"5.1":
  title: Emergency stop in normal turbulence
  winds: [rated-2, rated, rated+2, cut_out]
  events: [emergency-stop]
  seeds: 12
  lead_in: 20
  duration: 40
  until_stopped: true
  factor: 1.35
  rule: upper half
"6.4":
  title: Parked, with the rotor idling
  winds: [cut_in, rated, cut_out+3]
  events: [normal-stop]
  seeds: 6
  yaw_errors: [-8, 8]
  lead_in: 60
  rule: parked
