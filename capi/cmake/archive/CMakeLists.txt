# What make-archive installs. Unlike the main project, this one works without a C compiler for the target.
cmake_minimum_required(VERSION 3.21)
project(MaskedOcclusion VERSION ${VERSION} LANGUAGES NONE)

include(../Abi.cmake)
include(../Install.cmake)

set(CMAKE_INSTALL_LIBDIR lib)
masked_occlusion_abi_of_rust_target(${RUST_TARGET} abi)
masked_occlusion_name_files("${abi}" "${LIBRARY_FOLDER}" "${LIBRARY_FOLDER}")
masked_occlusion_install("${abi}" ${HAS_SHARED})
install(DIRECTORY ../../examples DESTINATION .)
install(FILES ../../../LICENSE-APACHE ../../../LICENSE-MIT DESTINATION .)
