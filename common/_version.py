"""The package's version. The build reads it from here, so that an editable install never names an older one."""

VERSION = "1.0.0"
