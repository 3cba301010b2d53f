# imexrk-plot: the modules in bindings/python/ as a zip archive, behind a first line that names
# a Python with their packages.
if(NOT IMEXRK_PYTHON)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python h5py matplotlib
                  OUTPUT_VARIABLE IMEXRK_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(NOT IMEXRK_PYTHON)
  message(STATUS "imexrk: imexrk-plot will need h5py and matplotlib, which were not found")
  set(IMEXRK_PYTHON "/usr/bin/env python3")
endif()

set(plot_modules __main__.py channel_plots.py imexrk_plot.py reference.py)
set(plot_parts ${PROJECT_BINARY_DIR}/CMakeFiles/plot)
list(TRANSFORM plot_modules PREPEND bindings/python/ OUTPUT_VARIABLE plot_sources)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${plot_sources})
file(WRITE ${plot_parts}.line "#!${IMEXRK_PYTHON}\n")
execute_process(COMMAND ${CMAKE_COMMAND} -E tar cf ${plot_parts}.zip --format=zip ${plot_modules}
                WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/bindings/python COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${CMAKE_COMMAND} -E cat ${plot_parts}.line ${plot_parts}.zip
                OUTPUT_FILE ${PROJECT_BINARY_DIR}/imexrk-plot COMMAND_ERROR_IS_FATAL ANY)
file(CHMOD ${PROJECT_BINARY_DIR}/imexrk-plot PERMISSIONS
     OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
