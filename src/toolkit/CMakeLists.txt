costep_part(toolkit USES export report system)
