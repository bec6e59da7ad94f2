costep_part(sweep USES toolkit PACKAGES jansson liblzma)
