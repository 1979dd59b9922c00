"""The finite-horizon optimal control problem (FHOCP), summed from parts and terms."""
