# Both controllers with the same realistic lidar: towermpc campaign examples/lidar.yaml --out out/lidar
format: 1
deck: nrel5mw
winds: [6, 10, 14, 18, 22]
seeds: [1101, 1102]
turbulence: B
weibull: {mean: 8.5, shape: 2}
gusts: false
baseline: rosco-lidar
controllers:
  rosco-lidar: {controller: rosco-lidar}
  real-lidar: {settings: {preset: real-lidar, limits: {max_power: 1.1}}}
