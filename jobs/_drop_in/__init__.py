"""A run that plain `openfast` began, with the library of `towermpc library` in place of ROSCO."""
