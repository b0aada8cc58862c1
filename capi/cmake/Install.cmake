# Installs the files that masked_occlusion_name_files has named, the headers and a CMake package. It needs no compiler.
function(masked_occlusion_install abi has_shared)
    include(GNUInstallDirs)
    include(CMakePackageConfigHelpers)
    set(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
    set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/MaskedOcclusion")
    configure_package_config_file("${here}/Config.cmake.in" MaskedOcclusionConfig.cmake
        INSTALL_DESTINATION "${package_folder}"
        PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
    # With this, find_package passes over a copy of the other pointer size and goes on looking.
    string(REGEX MATCH "^[0-9]+" bits "${abi}")
    math(EXPR CMAKE_SIZEOF_VOID_P "${bits} / 8")
    write_basic_package_version_file(MaskedOcclusionConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
    install(FILES
        "${CMAKE_CURRENT_BINARY_DIR}/MaskedOcclusionConfig.cmake"
        "${CMAKE_CURRENT_BINARY_DIR}/MaskedOcclusionConfigVersion.cmake"
        "${here}/Abi.cmake"
        "${here}/Targets.cmake"
        DESTINATION "${package_folder}")

    install(DIRECTORY "${here}/../include/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/masked-occlusion")
    install(FILES "${masked_occlusion_static}" TYPE LIB)
    if(has_shared AND masked_occlusion_import)
        install(FILES "${masked_occlusion_import}" TYPE LIB)
        install(PROGRAMS "${masked_occlusion_shared}" TYPE BIN)
    elseif(has_shared)
        install(PROGRAMS "${masked_occlusion_shared}" TYPE LIB)
    endif()
endfunction()
