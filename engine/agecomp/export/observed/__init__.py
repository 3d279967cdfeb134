"""Any result as the observations of an assessment, whatever file they are to go in."""
