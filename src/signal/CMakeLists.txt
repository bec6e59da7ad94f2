costep_part(signal USES base osi PACKAGES jansson)
