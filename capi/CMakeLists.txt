# Builds the libraries with cargo. Link MaskedOcclusion::Static or MaskedOcclusion::Shared.
cmake_minimum_required(VERSION 3.21)

file(STRINGS ../Cargo.toml version_line REGEX "^version = \"" LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(MaskedOcclusion VERSION ${version} LANGUAGES C CXX)

set(MASKED_OCCLUSION_PREBUILT "" CACHE PATH "A folder that holds both libraries already; cargo is then not run")
set(MASKED_OCCLUSION_RUST_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")
option(MASKED_OCCLUSION_EXAMPLES "Build the examples and the tests" ${PROJECT_IS_TOP_LEVEL})
option(MASKED_OCCLUSION_INSTALL "Install the libraries, the headers and a CMake package" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Targets.cmake)

if(MASKED_OCCLUSION_PREBUILT)
    set(library_folder "${MASKED_OCCLUSION_PREBUILT}")
else()
    if(CMAKE_CROSSCOMPILING AND NOT MASKED_OCCLUSION_RUST_TARGET)
        message(FATAL_ERROR "Cross-compiling needs MASKED_OCCLUSION_RUST_TARGET, such as aarch64-unknown-linux-gnu")
    endif()
    find_program(MASKED_OCCLUSION_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
    set(cargo_folder "${CMAKE_CURRENT_BINARY_DIR}/cargo")
    # Release in every configuration: a debug build of the host should not cull a hundred times slower.
    set(cargo_arguments build --release --locked --package masked-occlusion-capi --target-dir "${cargo_folder}")
    if(MASKED_OCCLUSION_RUST_TARGET)
        list(APPEND cargo_arguments --target ${MASKED_OCCLUSION_RUST_TARGET})
        string(APPEND cargo_folder "/${MASKED_OCCLUSION_RUST_TARGET}")
    endif()
    set(library_folder "${cargo_folder}/release")
endif()

masked_occlusion_import("${library_folder}" "${library_folder}" "${CMAKE_CURRENT_SOURCE_DIR}/include")

if(NOT MASKED_OCCLUSION_PREBUILT)
    # It always runs, since only cargo knows what is out of date.
    add_custom_target(masked_occlusion_cargo ALL
        COMMAND "${MASKED_OCCLUSION_CARGO}" ${cargo_arguments}
        BYPRODUCTS ${masked_occlusion_archives} "${masked_occlusion_shared}"
        WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
        USES_TERMINAL VERBATIM)
    add_dependencies(MaskedOcclusion::Static masked_occlusion_cargo)
    add_dependencies(MaskedOcclusion::Shared masked_occlusion_cargo)
endif()

if(MASKED_OCCLUSION_INSTALL)
    include(GNUInstallDirs)
    include(CMakePackageConfigHelpers)
    set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/MaskedOcclusion")
    set(shared_folder "$<IF:$<BOOL:${WIN32}>,${CMAKE_INSTALL_BINDIR},${CMAKE_INSTALL_LIBDIR}>")
    configure_package_config_file(cmake/Config.cmake.in MaskedOcclusionConfig.cmake
        INSTALL_DESTINATION "${package_folder}"
        PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
    write_basic_package_version_file(MaskedOcclusionConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
    install(FILES
        "${CMAKE_CURRENT_BINARY_DIR}/MaskedOcclusionConfig.cmake"
        "${CMAKE_CURRENT_BINARY_DIR}/MaskedOcclusionConfigVersion.cmake"
        cmake/Targets.cmake
        DESTINATION "${package_folder}")
    install(FILES ${masked_occlusion_archives} TYPE LIB)
    install(PROGRAMS "${masked_occlusion_shared}" DESTINATION "${shared_folder}")
    install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/masked-occlusion")
endif()

if(MASKED_OCCLUSION_EXAMPLES)
    if(NOT MSVC)
        add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion)
    endif()
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
endif()
