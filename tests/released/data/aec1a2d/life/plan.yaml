# towermpc settings. Remove the # before a key to change it.
## The version of the file's format.
format: 1
## The preset gives the value of every key that the file leaves out.
preset: "default"
## The sections of the tower to protect, such as [{fraction: 0.725}, {metres: 40, importance: 2}].
protect: [{metres: 63.5, importance: 1.0, by_wind: [[10.0, 2.0], [18.0, 0.969]]}]
## Your own costs and limits, such as [my_term.py, {file: other.py, settings: {weight: 2}}].
# terms: []

# What a deck cannot tell. A value here overrides the deck's ROSCO file, or the built-in NREL 5 MW.
turbine:
  ## The path of a whole turbine, as `towermpc init` writes it, for `serve` and `simulate`.
  # file:
  ## The path of the Cp and Ct tables, in ROSCO's text format.
  # performance_table:
  ## The generator's electrical power is limited to this, in W.
  # rated_power:
  ## The generator turns at this speed at rated power, in rad/s.
  # rated_speed:
  ## The generator's speed is kept above this, in rad/s.
  # min_speed:
  ## The generator's torque is limited to this, in N m.
  # max_torque:
  ## The torque demand changes no faster than this, in N m/s.
  # max_torque_rate:
  ## The blades pitch no lower than this fine pitch, in rad.
  # min_pitch:
  ## The blades pitch no higher than this, in rad.
  # max_pitch:
  ## The pitch demand changes no faster than this, in rad/s.
  # max_pitch_rate:
  ## Without `performance_table`, a deck's Cp and Ct come from its ROSCO file if that has them, or are computed from
  ## its AeroDyn model. `auto` computes them on a monopile or a jacket, and is `rosco` elsewhere.
  # table_source: "auto"

# What the controller models and measures.
model:
  ## The controller models this number of fore-aft tower modes, N_m. With 0 the FHOCP has no tower.
  # modes: 2
  ## The tower's motion is read at these heights, as fractions of its length. Each mode needs at least one.
  # gauges: [1.0, 0.72]
  ## A mode above the FHOCP's Nyquist frequency is `static` (only its static share counts), `settled` (each plan
  ## starts it at rest) or `measured`.
  # fast_modes: "static"
  ## Whether the plan includes the blades' collective flap.
  # flap: true
  ## Whether the plan and the wind's filter include the lag of the wake behind the thrust, if the turbine has one.
  # wake: true
  ## With `planned` the FHOCP plans the pitch. With `psi` it plans the rotor's power, and the table Psi gives the
  ## pitch.
  # pitch: "planned"
  ## Whether the plan pitches each blade against the hub's tilt and yaw moments.
  # individual_pitch: false
  ## With `shaft` the estimators read the shaft's and the yaw bearing's loads, which only a simulation has. With
  ## `blade_roots` they need only speed, pitch, azimuth, the nacelle's accelerations and the blades' root moments.
  # loads: "shaft"
  ## The controller takes the signals to be this old, in s. It plans from the time at which they were true, but from
  ## no earlier than the last solve.
  # delay: 0.0

# The grid and the end of the finite-horizon optimal control problem (FHOCP), and its solver.
horizon:
  ## The length of a sample, T_s, which is the FHOCP's first stage, in s.
  # sample_time: 0.2
  ## The FHOCP is solved this many times in a sample, each time from the newest estimate.
  # solves: 2
  ## At a time step up to this long, in s, OpenFAST takes a step while the controller works. Each demand then acts
  ## one step late, which the plan allows for. With 0 OpenFAST waits for every demand.
  # latency: 0.025
  ## The horizon is this number of samples long, N_p.
  # samples: 100
  ## A stage lasts one sample plus this fraction of the time before it. With 0 the grid is uniform.
  # growth: 0.17
  ## Whether each plan ends in the optimal steady state.
  # terminal_constraint: false
  ## The library that solves the FHOCP. `auto` is DAQP for a planned pitch on up to 50 stages without the terminal
  ## constraint, and otherwise PIQP. `cvxpy` solves the readable statement, which is slower.
  # solver: "auto"

# Per second of the horizon, in the MW, MJ, m and degrees of the NREL 5 MW. Other turbines are scaled to it.
weights:
  ## The worth of generator power (alpha_1), per MW.
  # power: 1.0
  ## The factors on `weights.power` and `weights.pitch_rate` under a set-point that the wind can reach, so that the
  ## tower is spared with the spare wind and not with the power that was asked for.
  # curtailed: [7.0, 0.5]
  ## The worth of available power (alpha_2), per MW. It acts only with pitch from Psi.
  # available_power: 0.0
  ## The cost of the rate of generator power (alpha_3), per (MW/s)^2.
  # power_rate: 4.5
  ## The cost of the rate of rotor power (alpha_4), per (MW/s)^2. It acts only with pitch from Psi.
  # rotor_power_rate: 0.5
  ## The cost of kinetic energy above rated (alpha_5), per MJ.
  # overspeed: 0.0
  ## The cost of the square of that excess (alpha_6), per MJ^2.
  # overspeed_squared: 0.005
  ## The costs of the tower's velocity (w_l), per (m/s)^2, at heights that are fractions of its length.
  # velocity: {1.0: 12.0}
  ## The costs of a planned pitch's rate, per (deg/s)^2: up to rated wind, and from 1.4 times rated.
  # pitch_rate: [0.19, 0.06]
  ## Up to half of rated wind, where little damage is done, this factor multiplies `weights.spread` and divides
  ## `weights.pitch_rate`. It fades to 1 at 0.8 of rated wind.
  # light_wind: 0.4
  ## With pitch from Psi, this is the cost of the pitch rate that a change of rotor power needs, per (deg/s)^2.
  # psi_pitch_rate: 0.0
  ## The costs of the base moment's swing about its mean, per m^2 of equivalent top deflection: up to rated wind,
  ## and from 1.4 times rated.
  # spread: [170.0, 330.0]
  ## The base's dial: pairs of a mean wind, in m/s, and a factor on the cost of the base's swing, such as [[8, 0],
  ## [12, 1]]. Below 1 it also lessens the shaving at `limits.base_moment`, so 0 spends no energy on either.
  base_by_wind: [[10.0, 0.5], [18.0, 0.5]]
  ## The cost of a base moment above `limits.base_moment`, per m^2 of equivalent top deflection.
  # excursion: 1000.0
  ## The cost of passing `limits.peak_base_moment` or `limits.peak_root_moment`, per square of that fraction. It
  ## acts only on a clamped tower.
  # overload: 5000.0
  ## The cost of kinetic energy away from rated where the wind has power to spare, per MJ^2. It acts only with a
  ## planned pitch.
  # speed_hold: 0.0018
  ## A factor on `weights.speed_hold` from 1.4 times rated wind, where a low speed raises the torque.
  # strong_hold: 2.0
  ## The swing at a protected section of importance 1 costs this multiple of `weights.spread`.
  # protected: 3.0
  ## Up to 0.9 of rated wind, where protection costs energy, this factor multiplies `weights.protected`. It fades to
  ## 1 at 1.3 of rated wind.
  # protected_light_wind: 0.15
  ## The costs of cyclic pitch, per deg^2, and of its rate, per (deg/s)^2. They act only with protected heights or
  ## individual pitch.
  # cyclic: [0.08, 0.025]
  ## With individual pitch, this is the cost of the hub's tilt and yaw moments, per square of the moment of rated
  ## thrust on an arm of 1% of the rotor's radius.
  # hub_moment: 0.008
  ## The cost of taking 3P across the tower's frequency, once for each crossing, in MJ.
  # crossing: 4.0
  ## The cost of missing the terminal constraint, once for each plan, per MJ, m or m/s.
  # terminal: 1000.0

# Soft limits within the turbine's own.
limits:
  ## The plan keeps the speed below this fraction of rated.
  # max_speed: 1.12
  ## After a lull the power may reach this fraction of rated for a short time. Its mean over any ten minutes stays
  ## at or below rated. It does not act while a set-point limits the power.
  # max_power: 1.0
  ## The plan keeps the torque below this fraction of rated. In strong wind the limit rises to the turbine's own.
  # max_torque: 1.06
  ## The blade-passing frequency, 3P, stays above these multiples of the tower's frequency, in steady and in
  ## turbulent wind. With both at 0 the resonance is not avoided.
  # resonance_margin: [1.1, 1.47]
  ## Where that costs less, 3P stays below these multiples instead, in steady and in turbulent wind. With both at 0
  ## it never does.
  # resonance_gap: [0.9, 0.75]
  ## Whether the linearised thrust stays between 0 and the most that any pitch gives, F_T,max.
  # thrust_bound: false
  ## The base moment is shaved at these fractions of that under rated thrust, in steady and in turbulent wind. For a
  ## heavy rotor they move toward 1.
  # base_moment: [0.87, 0.81]
  ## The firm limit on the base moment in a gust, as a fraction of that under rated thrust.
  # peak_base_moment: 1.07
  ## The firm limit on a blade's root moment out of the rotor's plane, as a fraction of that under rated thrust.
  # peak_root_moment: 1.3

# The wind's estimate and forecast.
wind:
  ## Whether the hub's wind along the shaft is taken as the rotor's, as in the paper. It is for the reduced plant
  ## only.
  # known: false
  ## The wind's fast part has this noise, in m/s per root second, and this time constant, in s.
  # gust: [0.36, 10.0]
  ## The wind's slow part has this noise, in m/s per root second, and this time constant, in s.
  # drift: [0.4, 20.0]
  ## The moments' swings are taken about running means with this memory, in s.
  # memory: 150.0
  ## A factor on the flap's mass, in the filter and in the plan. Below 1 it stands for the lift's lag and the
  ## blades' higher modes, through which a quick change of thrust reaches the shaft.
  # flap_mass: 0.4
  ## The thrust's 3P ripple has this noise, in rated thrusts per root second.
  # ripple: 0.05
  ## The filter takes the speed and the thrust to be measured with these errors, as fractions of rated. Smaller ones
  ## make it quicker, and pass more of the drivetrain's ringing and the sensors' noise to the pitch.
  # errors: [0.04, 0.115]
  ## The plan expects the measured thrust and tilt moment that the filters have not yet explained to die with this
  ## time constant, in s. With 0 it ignores them.
  # unexplained: 0.5
  ## The plan foresees this multiple of the estimated 3P ripple in thrust and tilt moment.
  # ripple_forecast: 2.2

# Wind preview. Lengths are in rotor radii.
lidar:
  ## Whether the wind is forecast from the lidar's records. `--lidar` sets it.
  # enabled: false
  ## An `ideal` lidar reads the wind at points, which then arrives unchanged. A `realistic` one reads along its
  ## beams, with range weighting and noise, a wind that evolves on its way.
  # model: "ideal"
  ## The beams' speeds and distances are over the `ground`, as InflowWind gives them, or relative to the moving
  ## `nacelle`, as a real lidar's are. Either is corrected for the nacelle's motion.
  # frame: "ground"
  ## The path of a file of readings, which replace the plant's. A row has the time, in s, and each beam's wind, in
  ## m/s.
  # record:
  ## The five beams measure this far upwind, in rotor radii.
  # distance: 2.0
  ## The beams lie on a circle of this radius, in rotor radii.
  # radius: 0.67
  ## The measured wind is smoothed along its path by a Gaussian of this width, in rotor radii.
  # smoothing: 0.3
  ## The fraction of a measured gust that is expected to reach the rotor.
  # trust: 1.0
  ## What replaces `wind.gust` with a lidar, in m/s per root second and in s, since only the wind that the beams
  ## miss is then estimated.
  # gust: [0.2, 2.5]
  ## What replaces `wind.drift` with a lidar, in m/s per root second and in s.
  # drift: [0.05, 50.0]
  ## A factor on `weights.pitch_rate`, since a plan that sees the wind wastes less pitch travel.
  # restraint: 0.7
  ## A factor on `weights.spread`, since a plan that sees the wind buys fatigue with less energy.
  # emphasis: 1.2

# The dampers, which add small torques to the FHOCP's.
damper:
  ## On a clamped tower, the side-side damper adds this damping ratio to the tower's first side-side mode.
  # side_damping: 0.01
  ## The shaft's damper makes the drivetrain's ringing die faster by this rate, in 1/s.
  # shaft_decay: 0.0

# They act only on a turbine with a moving base.
offshore:
  ## The factors on the two of `weights.spread`, on a fixed base.
  # emphasis: [0.07, 0.45]
  ## The factors on the two of `weights.spread`, on a floater.
  # floating_emphasis: [0.03, 0.75]
  ## The factors on `weights.velocity`, which acts on the tower's bending alone: on a fixed base, and on a floater.
  # velocity: [0.3, 1.0]
  ## A factor on `weights.pitch_rate`.
  # restraint: 0.2
  ## A factor on `weights.power_rate`, of which a fixed base has 0.3. It keeps the torque from following the waves,
  ## which would tire the shaft.
  # smoothing: 10.0
  ## A factor on `weights.overspeed_squared`.
  # overspeed: 0.065
  ## The factors on `limits.base_moment`: on a fixed base, and on a floater.
  # headroom: [1.02, 0.95]
  ## The plan works against the waves' swing of the base moment as if its root mean square were at most this
  ## fraction of the moment under rated thrust. Beyond it, pitching returns to its onshore cost.
  # rough_sea: 0.11
  ## The plan foresees this fraction of the waves' forecast load.
  # foresight: 1.0
  ## On a floater the horizon is lengthened to at least this many periods of the platform's pitch.
  # periods: 1.1
  ## The cost of the rate of a floater's pitch, per (deg/s)^2.
  # tilt_rate: 0.5
  ## The plan keeps a floater's pitch below this, in degrees.
  # max_tilt: 6.0
  ## The cost of the side-side moment's swing, per m^2 of equivalent top deflection. With 0 nothing damps side-side
  ## motion.
  # side: 60.0
  ## The cost of the torque against side-side motion, per squared percent of rated torque.
  # side_torque: 0.03
  ## That torque stays within this fraction of rated.
  # max_side_torque: 0.08
  ## Whether cyclic pitch works against those side-side modes that its actuator is quick enough for.
  # side_pitch: true
  ## What replaces `weights.cyclic` where no height is protected, per deg^2 and per (deg/s)^2.
  # cyclic: [0.1, 0.2]
  ## A factor on `weights.hub_moment` on a floater whose pitch actuator lags.
  # hub_moment: 5.0

# Starts, stops and trips. Winds are means over `wind_time`.
supervisor:
  ## Whether the signals are checked and the trips are armed.
  # safety: true
  ## The speed that trips the turbine, as a fraction of rated. Without it, 0.1 above `limits.max_speed`.
  # trip_speed:
  ## The root mean square of the tower top's acceleration over 2 s that trips the turbine, in m/s^2: on a clamped
  ## tower, and on a moving base.
  # trip_acceleration: [1.5, 5.0]
  ## The yaw error, as a mean over 5 s, that stops the turbine, in rad.
  # trip_yaw_error: 0.75
  ## The distance of a blade from where its demand should have taken it that trips the turbine, in rad.
  # trip_pitch_error: 0.05
  ## The pitch that stops the turbine for good, as ROSCO's `SD_MaxPit` does, in rad.
  # stop_pitch:
  ## The time until which a turbine that is idling does not start, in s.
  # start_time: 0.0
  ## The time of a normal stop, in s.
  # stop_time:
  ## The time at which the emergency stop is pressed, in s.
  # emergency_time:
  ## How long the cause of a stop must have been gone before a restart, in s. With null it never restarts.
  # restart_delay: 60.0
  ## The wind in which the turbine starts, in m/s. It stops below 0.8 of this.
  # cut_in:
  ## The wind in which the turbine stops, in m/s. It starts again below 0.88 of this.
  # cut_out:
  ## The winds between which storm mode lowers the power and the speed, in m/s. The second replaces `cut_out`.
  # storm:
  ## The power and the speed that are left at the end of storm mode, as fractions of rated.
  # storm_shares: [0.3, 0.7]
  ## The memory of the mean wind that cut-in, cut-out and storm mode act on, in s.
  # wind_time: 30.0

# Yaw control, which turns the nacelle into the wind.
yaw:
  ## Whether the controller yaws the nacelle.
  # enabled: false
  ## The nacelle's rate while it turns, in rad/s.
  # rate: 0.0087
  ## The mean yaw error at which the nacelle starts to turn, in rad.
  # threshold: 0.14
  ## The memory of the wind's mean direction, in s.
  # memory: 30.0

# What the operator asks of the turbine.
setpoints:
  ## The limit on power, as a fraction of rated. `--power` sets it.
  # power: 1.0
  ## The fraction of the available power that is held back.
  # reserve: 0.0
  ## The speed that takes the place of rated speed, as a fraction of it. The limit on power falls at least as far.
  # speed: 1.0
  ## The yaw error that yaw control keeps, in rad.
  # yaw_offset: 0.0
  ## Any of those four against time: the path of a CSV file, or its columns, such as {time: [60, 60], power: [1,
  ## 0.7]}. `--power FILE` sets it.
  # table:
  ## The limit on power falls no faster than this, in rated powers per second.
  # power_ramp: 0.1

# A farm's controller that sends set-points by ROSCO's ZeroMQ protocol.
farm:
  ## Where that controller listens, such as tcp://localhost:5555. A deck's `ZMQ_CommAddress` is taken only if it is
  ## on this machine.
  # address:
  ## The number by which it knows this turbine, as ROSCO's `ZMQ_ID`.
  # id: 0
  ## It is asked once in this time of the run, in s.
  # period: 1.0
  ## A reply is awaited for this time on the clock, in s.
  # timeout: 2.0
  ## What its `ZMQ_R_Torque` is a fraction of: rated `torque`, or rated `power` as with ROSCO's `VS_ConstPower`.
  ## With `ignored`, none of its three ratios counts.
  # ratios: "torque"

# The reduced plant.
plant:
  ## The reduced plant advances by this time step, in s.
  # time_step: 0.05
  ## The reduced plant has this number of fore-aft tower modes.
  # modes: 2
  ## Whether the reduced plant's blades flap.
  # flap: true
  ## Whether the reduced plant has each blade's own modes, a lagging lift and a twisting drivetrain. Without them
  ## its blades flap as one mass, as the controller's do.
  # detailed: true
  ## Whether the reduced plant's wake lags the rotor's loading. Without it, the turbine's `dynamic_wake`.
  # dynamic_wake:
  ## The reduced plant's pitch follows its demand with this time constant, in s.
  # pitch_lag: 0.02
  ## The reduced plant's torque follows its demand with this time constant, in s.
  # torque_lag: 0.02
  ## Whether the reduced plant starts in steady operation, or idling with feathered blades.
  # start: "steady"
  ## The yaw error that the reduced plant starts with, in rad.
  # wind_direction: 0.0
  ## The torque of the reduced plant's brake, as a fraction of rated.
  # brake: 0.65
  ## The time at which the reduced plant loses the grid, in s.
  # grid_loss:
  ## From its `time` (s), the reduced plant's `blade` runs to a `pitch` (rad) at a `rate` (rad/s). With no rate it
  ## is stuck.
  # blade_fault:

# Errors put in on purpose, in what the eMPC reads and believes. Signals are in SI units.
errors:
  ## Each named signal gets Gaussian noise of this standard deviation, drawn for each estimate.
  # noise: {}
  ## Each named signal reads too high by this much.
  # offset: {}
  ## Each named signal comes late by this time, in s, rounded up to a whole number of estimates.
  # delay: {}
  ## The sensors' faults, such as [{signal: generator_speed, kind: frozen, time: 10}].
  # faults: []
  ## The seed of the noise.
  # seed: 0
  ## The controller's tower is stiffer than the plant's by the square of this factor.
  # tower_frequency: 1.0
  ## A factor on the controller's Cp.
  # power_coefficient: 1.0
  ## A factor on the controller's Ct.
  # thrust_coefficient: 1.0
