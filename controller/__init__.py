"""The turbine model, the estimators and the economic MPC. No sockets and no OpenFAST."""
