costep_part(mcap USES base PACKAGES libdeflate liblz4 libzstd zlib)
target_compile_definitions(part_mcap PRIVATE COSTEP_VERSION="${PROJECT_VERSION}")
