costep_part(toolkit USES base osi)
