"""Finding and running OpenFAST and TurbSim."""
