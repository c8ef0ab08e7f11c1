# For pepfleet quantify --config. A flag that is not here has its default.
quantify:
  ions: ions.tsv
  normalize: none
