# The README's table: towermpc campaign examples/lifetime.yaml --out out/lifetime
format: 1
deck: nrel5mw
winds: [8, 12, 16, 20, 24]
seeds: [108, 109]
turbulence: B
weibull: {mean: 8.5, shape: 2}
baseline: rosco-tuned
controllers:
  rosco-tuned: {controller: rosco-tuned}
  rosco: {controller: rosco}
  towermpc: {}
  towermpc with lidar:
    settings: {lidar: {enabled: true}}
  towermpc protecting 0.725:
    settings: {protect: [{fraction: 0.725}]}
