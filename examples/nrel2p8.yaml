# Another turbine, untuned: towermpc campaign examples/nrel2p8.yaml --out out/nrel2p8
format: 1
deck: nrel2p8
winds: [8, 12, 16]
seeds: [2]
gusts: false
controllers:
  rosco: {controller: rosco}
  towermpc: {}
