{plant: reduced, generator: builtin, winds: [15], seeds: [1, 2], duration: 5, skip: 1, gusts: false,
 controllers: {rosco: {controller: rosco}, ours: {}}}
