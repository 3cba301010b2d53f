# imexrk-plot: plot/imexrk_plot.py behind a first line that names a Python with its packages.
execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python h5py matplotlib
                OUTPUT_VARIABLE IMEXRK_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT IMEXRK_PYTHON)
  message(STATUS "imexrk: imexrk-plot will need h5py and matplotlib, which were not found")
  set(IMEXRK_PYTHON "/usr/bin/env python3")
endif()

set(plot_source ${PROJECT_SOURCE_DIR}/plot/imexrk_plot.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${plot_source})
file(READ ${plot_source} plot_text)
file(WRITE ${PROJECT_BINARY_DIR}/imexrk-plot "#!${IMEXRK_PYTHON}\n${plot_text}")
file(CHMOD ${PROJECT_BINARY_DIR}/imexrk-plot PERMISSIONS
     OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
install(PROGRAMS ${PROJECT_BINARY_DIR}/imexrk-plot TYPE BIN)
