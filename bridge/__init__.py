"""The DISCON library, its wire format, the service, and a host that calls the library."""
