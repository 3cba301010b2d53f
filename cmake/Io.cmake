# libimexrk_io: series, logs and checkpoints. The program holds the same objects.
find_package(Threads REQUIRED)
add_library(imexrk_io_libraries INTERFACE)
target_link_libraries(imexrk_io_libraries INTERFACE Threads::Threads)

sources_in(record_sources io
  claim drafts earlier ending error field_target lineage log log_examine log_rows npy opening paths
  records replace source together)
add_library(imexrk_records OBJECT ${record_sources})
target_link_libraries(imexrk_records PRIVATE imexrk_settings imexrk_io_libraries)

if(IMEXRK_HDF5)
  find_package(HDF5 1.10.7 QUIET COMPONENTS C HL)
endif()
if(IMEXRK_HDF5 AND HDF5_FOUND)
  message(STATUS "imexrk: with HDF5 ${HDF5_VERSION}")
  set(has_hdf5 ON)
  sources_in(hdf5_sources io
    checkpoint h5 h5_files series series_examine series_header series_layout xdmf)
  target_sources(imexrk_records PRIVATE ${hdf5_sources})
  target_include_directories(imexrk_io_libraries SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
  target_link_libraries(imexrk_io_libraries INTERFACE ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES})
  if(HDF5_IS_PARALLEL) # its header includes MPI's
    find_package(MPI REQUIRED COMPONENTS C)
    target_link_libraries(imexrk_io_libraries INTERFACE MPI::MPI_C)
  endif()
else()
  message(STATUS "imexrk: without HDF5, so there are no series or checkpoints")
  target_sources(imexrk_records PRIVATE io/without_hdf5.c)
endif()

add_public_library(imexrk_io io SHARED io/files.c $<TARGET_OBJECTS:imexrk_records>)
target_link_libraries(imexrk_io PUBLIC imexrk PRIVATE $<BUILD_INTERFACE:imexrk_io_libraries>)
