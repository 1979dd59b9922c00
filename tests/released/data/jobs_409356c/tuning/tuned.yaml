# towermpc settings. Remove the # before a key to change it.
## This is the version of the file's format.
format: 1
## The preset gives the value of every key that the file leaves out.
preset: "default"
## These sections of the tower are protected, such as [{fraction: 0.725}, {metres: 40, importance: 2}].
# protect: []

# What a deck cannot tell. A value here overrides the deck's ROSCO file, or the built-in NREL 5 MW.
turbine:
  ## This is the path of a whole turbine, as `towermpc init` writes it, for `serve` and `simulate`.
  # file:
  ## This is the path of the Cp and Ct tables, in ROSCO's text format.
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
  ## If this is true, the plan includes the blades' collective flap.
  # flap: true
  ## With `planned` the FHOCP plans the pitch. With `psi` it plans the rotor's power, and the table Psi gives the
  ## pitch.
  # pitch: "planned"
  ## If this is true, the plan pitches each blade against the hub's tilt and yaw moments.
  # individual_pitch: false
  ## With `shaft` the estimators read the shaft's and the yaw bearing's loads, which only a simulation has. With
  ## `blade_roots` they need only speed, pitch, azimuth, the nacelle's accelerations and the blades' root moments.
  # loads: "shaft"

# The grid and the end of the finite-horizon optimal control problem (FHOCP), and its solver.
horizon:
  ## The FHOCP is solved once in this time, T_s, in s.
  # sample_time: 0.2
  ## The horizon is this number of samples long, N_p.
  samples: 40
  ## A stage lasts one sample plus this fraction of the time before it. With 0 the grid is uniform.
  # growth: 0.17
  ## If this is true, each plan ends in the optimal steady state.
  # terminal_constraint: false
  ## This library solves the FHOCP. `auto` is DAQP for a planned pitch on up to 50 stages without the terminal
  ## constraint, and otherwise PIQP. `cvxpy` solves the readable statement, which is slower.
  # solver: "auto"

# Per second of the horizon, in the MW, MJ, m and degrees of the NREL 5 MW. Other turbines are scaled to it.
weights:
  ## This is alpha_1, the worth of generator power, per MW.
  # power: 1.0
  ## This is alpha_2, the worth of available power, per MW. It acts only with pitch from Psi.
  # available_power: 0.0
  ## This is alpha_3, the cost of the rate of generator power, per (MW/s)^2.
  # power_rate: 6.0
  ## This is alpha_4, the cost of the rate of rotor power, per (MW/s)^2. It acts only with pitch from Psi.
  # rotor_power_rate: 0.5
  ## This is alpha_5, the cost of kinetic energy above rated, per MJ.
  # overspeed: 0.0
  ## This is alpha_6, the cost of the square of that excess, per MJ^2.
  # overspeed_squared: 0.006
  ## These are the w_l, the costs of the tower's velocity, per (m/s)^2, at heights that are fractions of its length.
  # velocity: {1.0: 80.0}
  ## These are the costs of a planned pitch's rate, per (deg/s)^2: up to rated wind, and from 1.4 times rated.
  # pitch_rate: [0.36, 0.14]
  ## Up to half of rated wind, where little damage is done, this factor multiplies `weights.spread` and divides
  ## `weights.pitch_rate`. It fades to 1 at 0.8 of rated wind.
  # light_wind: 0.3
  ## With pitch from Psi, this is the cost of the pitch rate that a change of rotor power needs, per (deg/s)^2.
  # psi_pitch_rate: 0.0
  ## These are the costs of the base moment's swing about its mean, per m^2 of equivalent top deflection: up to
  ## rated wind, and from 1.4 times rated.
  # spread: [110.0, 100.0]
  ## This is the cost of a base moment above `limits.base_moment`, per m^2 of equivalent top deflection.
  # excursion: 400.0
  ## This is the cost of kinetic energy away from rated where the wind has power to spare, per MJ^2. It acts only
  ## with a planned pitch.
  # speed_hold: 0.0006
  ## This factor multiplies `weights.speed_hold` from 1.4 times rated wind, where a low speed raises the torque.
  # strong_hold: 3.0
  ## The swing at a protected section of importance 1 costs this multiple of `weights.spread`.
  # protected: 3.0
  ## These are the costs of cyclic pitch, per deg^2, and of its rate, per (deg/s)^2. They act only with protected
  ## heights or individual pitch.
  # cyclic: [0.01, 0.02]
  ## With individual pitch, this is the cost of the hub's tilt and yaw moments, per square of the moment of rated
  ## thrust on an arm of 1% of the rotor's radius.
  # hub_moment: 0.008
  ## This is the cost of taking 3P across the tower's frequency, once for each crossing, in MJ.
  # crossing: 4.0
  ## This is the cost of missing the terminal constraint, once for each plan, per MJ, m or m/s.
  # terminal: 1000.0

# Soft limits within the turbine's own.
limits:
  ## The plan keeps the speed below this fraction of rated.
  # max_speed: 1.12
  ## The plan keeps the torque below this fraction of rated. In strong wind the limit rises to the turbine's own.
  # max_torque: 1.06
  ## The blade-passing frequency, 3P, stays above these multiples of the tower's frequency, in steady and in
  ## turbulent wind. With both at 0 the resonance is not avoided.
  # resonance_margin: [1.1, 1.47]
  ## Where that costs less, 3P stays below these multiples instead, in steady and in turbulent wind. With both at 0
  ## it never does.
  # resonance_gap: [0.9, 0.75]
  ## If this is true, the linearised thrust stays between 0 and the most that any pitch gives, F_T,max.
  # thrust_bound: false
  ## The base moment is shaved at these fractions of that under rated thrust, in steady and in turbulent wind. For a
  ## heavy rotor they move toward 1.
  # base_moment: [0.87, 0.81]

# The wind's estimate and forecast.
wind:
  ## If this is true, the hub's wind along the shaft is taken as the rotor's, as in the paper. It is for the reduced
  ## plant only.
  # known: false
  ## The wind's fast part has this noise, in m/s per root second, and this time constant, in s.
  # gust: [0.45, 3.5]
  ## The wind's slow part has this noise, in m/s per root second, and this time constant, in s.
  # drift: [0.25, 20.0]
  ## The moments' swings are taken about running means with this memory, in s.
  # memory: 150.0
  ## This factor multiplies the flap's mass in the filter. Below 1 it stands for the blades' higher modes, through
  ## which a quick change of thrust reaches the shaft.
  # flap_mass: 0.4
  ## The thrust's 3P ripple has this noise, in rated thrusts per root second.
  # ripple: 0.028
  ## The filter takes the speed and the thrust to be measured with these errors, as fractions of rated. Smaller ones
  ## make it quicker, and pass more of the drivetrain's ringing and the sensors' noise to the pitch.
  # errors: [0.015, 0.02]
  ## The plan foresees this fraction of the 3P ripple in thrust and tilt moment.
  # ripple_forecast: 1.0

# Wind preview. Lengths are in rotor radii.
lidar:
  ## If this is true, the wind is forecast from the lidar's records. `--lidar` sets it.
  # enabled: false
  ## An `ideal` lidar reads the wind at points, which then arrives unchanged. A `realistic` one reads along its
  ## beams, with range weighting and noise, a wind that evolves on its way.
  # model: "ideal"
  ## The beams' speeds and distances are over the `ground`, as InflowWind gives them, or relative to the moving
  ## `nacelle`, as a real lidar's are. Either is corrected for the nacelle's motion.
  # frame: "ground"
  ## This is the path of a file of readings, which replace the plant's. A row has the time, in s, and each beam's
  ## wind, in m/s.
  # record:
  ## The five beams measure this far upwind, in rotor radii.
  # distance: 2.0
  ## The beams lie on a circle of this radius, in rotor radii.
  # radius: 0.67
  ## The measured wind is smoothed along its path by a Gaussian of this width, in rotor radii.
  # smoothing: 0.3
  ## This fraction of a measured gust is expected to reach the rotor.
  # trust: 1.0
  ## This replaces `wind.gust`, in m/s per root second and in s, since only the wind that the beams miss is then
  ## estimated.
  # gust: [0.2, 2.5]
  ## This replaces `wind.drift` likewise, in m/s per root second and in s.
  # drift: [0.05, 50.0]
  ## This factor multiplies `weights.pitch_rate`, since a plan that sees the wind wastes less pitch travel.
  # restraint: 0.7
  ## This factor multiplies `weights.spread`, since a plan that sees the wind would give up more energy.
  # emphasis: 0.7

# The dampers, which add small torques to the FHOCP's.
damper:
  ## On a clamped tower, the side-side damper adds this damping ratio to the tower's first side-side mode.
  # side_damping: 0.01
  ## The shaft's damper makes the drivetrain's ringing die faster by this rate, in 1/s.
  # shaft_decay: 0.0

# They act only on a turbine with a moving base.
offshore:
  ## On a fixed base, these factors multiply the two of `weights.spread`.
  # emphasis: [0.1, 0.4]
  ## On a floater, these do.
  # floating_emphasis: [1.2, 1.5]
  ## These factors multiply `weights.velocity`, which acts on the tower's bending alone: on a fixed base, and on a
  ## floater.
  # velocity: [0.3, 1.0]
  ## This factor multiplies `weights.pitch_rate` and `weights.power_rate`.
  # restraint: 0.2
  ## This factor multiplies `weights.overspeed_squared`.
  # overspeed: 0.08
  ## These factors multiply `limits.base_moment`: on a fixed base, and on a floater.
  # headroom: [1.3, 0.95]
  ## The plan works against the waves' swing of the base moment as if its root mean square were at most this
  ## fraction of the moment under rated thrust. Beyond it, pitching returns to its onshore cost.
  # rough_sea: 0.11
  ## The plan foresees this fraction of the waves' forecast load.
  # foresight: 1.0
  ## On a floater the horizon is lengthened to at least this many periods of the platform's pitch.
  # periods: 1.1
  ## This is the cost of the rate of a floater's pitch, per (deg/s)^2.
  # tilt_rate: 0.5
  ## The plan keeps a floater's pitch below this, in degrees.
  # max_tilt: 6.0
  ## This is the cost of the side-side moment's swing, per m^2 of equivalent top deflection. With 0 nothing damps
  ## side-side motion.
  # side: 60.0
  ## This is the cost of the torque against side-side motion, per squared percent of rated torque.
  # side_torque: 0.012
  ## That torque stays within this fraction of rated.
  # max_side_torque: 0.08
  ## If this is true, cyclic pitch works against those side-side modes that its actuator is quick enough for.
  # side_pitch: true
  ## These replace `weights.cyclic` where no height is protected, per deg^2 and per (deg/s)^2.
  # cyclic: [0.1, 0.2]
  ## This factor multiplies `weights.hub_moment` on a floater whose pitch actuator lags.
  # hub_moment: 5.0

# The reduced plant.
plant:
  ## The reduced plant advances by this time step, in s.
  # time_step: 0.05
  ## The reduced plant has this number of fore-aft tower modes.
  # modes: 2
  ## If this is true, the reduced plant's blades flap.
  # flap: true
  ## If this is true, the reduced plant's wake lags the rotor's loading, as AeroDyn's does. Use it for tuning.
  # dynamic_wake: false
  ## The reduced plant's pitch follows its demand with this time constant, in s.
  # pitch_lag: 0.05
  ## The reduced plant's torque follows its demand with this time constant, in s.
  # torque_lag: 0.02

# Errors put in on purpose, in what the eMPC reads and believes. Signals are in SI units.
errors:
  ## Each named signal gets Gaussian noise of this standard deviation, drawn for each estimate.
  # noise: {}
  ## Each named signal reads too high by this much.
  # offset: {}
  ## Each named signal comes late by this time, in s, rounded up to a whole number of estimates.
  # delay: {}
  ## This number seeds the noise.
  # seed: 0
  ## The controller's tower is stiffer than the plant's by the square of this factor.
  # tower_frequency: 1.0
  ## This factor multiplies the controller's Cp.
  # power_coefficient: 1.0
  ## This factor multiplies the controller's Ct.
  # thrust_coefficient: 1.0
