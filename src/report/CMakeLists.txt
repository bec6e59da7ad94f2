costep_part(report USES cdl osi signal PACKAGES jansson libdeflate)

find_file(COSTEP_DYGRAPHS dygraph.min.js PATH_SUFFIXES share/javascript/dygraphs REQUIRED
  DOC "dygraph.min.js of dygraphs 2, which draws the plots of a report")
file(GLOB page_files CONFIGURE_DEPENDS page/*.*)
set(page ${CMAKE_CURRENT_BINARY_DIR}/page.html)
add_custom_command(OUTPUT ${page}
  COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/report_page.py
          ${CMAKE_CURRENT_SOURCE_DIR}/page ${COSTEP_DYGRAPHS} ${page}
  DEPENDS ${PROJECT_SOURCE_DIR}/tools/report_page.py ${page_files} ${COSTEP_DYGRAPHS}
  COMMENT "Assembling the page of a report" VERBATIM)
costep_embed(part_report report_page_start ${page})
