# Builds the libraries with cargo. Link MaskedOcclusion::Static or MaskedOcclusion::Shared.
cmake_minimum_required(VERSION 3.21)

file(STRINGS ../Cargo.toml version_line REGEX "^version = \"" LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(MaskedOcclusion VERSION ${version} LANGUAGES C CXX)

set(MASKED_OCCLUSION_PREBUILT "" CACHE PATH "A folder that holds both libraries already; cargo is then not run")
set(MASKED_OCCLUSION_RUST_TARGET "" CACHE STRING "The Rust target triple, if it is not that of cargo itself")
option(MASKED_OCCLUSION_EXAMPLES "Build the examples and the tests" ${PROJECT_IS_TOP_LEVEL})
option(MASKED_OCCLUSION_INSTALL "Install the libraries, the headers and a CMake package" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Abi.cmake)
include(cmake/Install.cmake)
include(cmake/Targets.cmake)

masked_occlusion_abi_of_compiler(abi)
if(MASKED_OCCLUSION_PREBUILT)
    set(library_folder "${MASKED_OCCLUSION_PREBUILT}")
else()
    if(CMAKE_CROSSCOMPILING AND NOT MASKED_OCCLUSION_RUST_TARGET)
        message(FATAL_ERROR "Cross-compiling needs MASKED_OCCLUSION_RUST_TARGET, such as aarch64-unknown-linux-gnu")
    endif()
    find_program(MASKED_OCCLUSION_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
    # Building for 32 bits on a 64-bit system, or with MinGW where Rust uses MSVC, does not count as cross-compiling.
    set(rust_target "${MASKED_OCCLUSION_RUST_TARGET}")
    if(NOT rust_target)
        execute_process(COMMAND "${MASKED_OCCLUSION_CARGO}" -vV OUTPUT_VARIABLE about_cargo COMMAND_ERROR_IS_FATAL ANY)
        string(REGEX REPLACE ".*host: ([^\r\n]+).*" "\\1" rust_target "${about_cargo}")
    endif()
    masked_occlusion_abi_of_rust_target(${rust_target} rust_abi)
    if(NOT rust_abi STREQUAL abi)
        message(FATAL_ERROR "The compiler is for ${abi}, but cargo would build for ${rust_target}. "
            "Set MASKED_OCCLUSION_RUST_TARGET to the triple that matches the compiler.")
    endif()
    set(cargo_folder "${CMAKE_CURRENT_BINARY_DIR}/cargo")
    # Release in every configuration: a debug build of the host should not cull a hundred times slower.
    set(cargo_arguments build --release --locked --package masked-occlusion-capi --target-dir "${cargo_folder}")
    if(MASKED_OCCLUSION_RUST_TARGET)
        list(APPEND cargo_arguments --target ${MASKED_OCCLUSION_RUST_TARGET})
        string(APPEND cargo_folder "/${MASKED_OCCLUSION_RUST_TARGET}")
    endif()
    set(library_folder "${cargo_folder}/release")
endif()

masked_occlusion_name_files("${abi}" "${library_folder}" "${library_folder}")
masked_occlusion_add_targets("${CMAKE_CURRENT_SOURCE_DIR}/include" TRUE)

if(NOT MASKED_OCCLUSION_PREBUILT)
    # It always runs, since only cargo knows what is out of date.
    add_custom_target(masked_occlusion_cargo ALL
        COMMAND "${MASKED_OCCLUSION_CARGO}" ${cargo_arguments}
        BYPRODUCTS "${masked_occlusion_static}" "${masked_occlusion_shared}" ${masked_occlusion_import}
        WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
        USES_TERMINAL VERBATIM)
    add_dependencies(MaskedOcclusion::Static masked_occlusion_cargo)
    add_dependencies(MaskedOcclusion::Shared masked_occlusion_cargo)
endif()

if(MASKED_OCCLUSION_INSTALL)
    masked_occlusion_install("${abi}" TRUE)
endif()

if(MASKED_OCCLUSION_EXAMPLES)
    if(NOT MSVC)
        add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion)
    endif()
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
endif()
