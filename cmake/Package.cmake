# CPack: a Debian package and a source archive. The CUDA modules are a package of their own, so that
# the first does not depend on NVIDIA's libraries.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages CACHE PATH "Where packages go")
set(CPACK_PACKAGE_CONTACT "The imexrk authors")
set(CPACK_DEBIAN_MAIN_DESCRIPTION
    "A C library and program that march stiff PDEs on very large grids, in one or two copies of the grid.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME imexrk)
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "python3-h5py, python3-matplotlib")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "imexrk-cuda, mpi-default-bin, mpi-default-dev, gfortran")
set(CPACK_DEBIAN_CUDA_PACKAGE_DEPENDS "imexrk (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_CUDA_DESCRIPTION "The modules for NVIDIA GPUs. They need CUDA ${CUDAToolkit_VERSION_MAJOR}.")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME imexrk-${PROJECT_VERSION})
set(CPACK_VERBATIM_VARIABLES ON)
foreach(folder SOURCE BINARY)
  string(REGEX REPLACE "([][+.*()^$?|\\\\])" "\\\\\\1" ${folder}_pattern "${PROJECT_${folder}_DIR}")
endforeach()
set(CPACK_SOURCE_IGNORE_FILES "^${SOURCE_pattern}/(\\.git|build[^/]*)(/|$)" "^${BINARY_pattern}/"
    "/__pycache__/")
include(CPack)
