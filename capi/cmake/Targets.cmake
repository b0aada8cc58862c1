# Defines the targets for the files that masked_occlusion_name_files has named, in a build tree and in an installed
# package alike.
function(masked_occlusion_add_targets include_folder has_shared)
    if(TARGET MaskedOcclusion::Static)
        return()
    endif()

    # What Rust's standard library needs, as `rustc --print native-static-libs` lists it.
    if(WIN32)
        set(system_libraries kernel32 ntdll userenv ws2_32 dbghelp)
    elseif(APPLE)
        set(system_libraries "")
    elseif(ANDROID)
        set(system_libraries dl log m)
    else()
        find_package(Threads REQUIRED)
        set(system_libraries ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS} m)
    endif()
    add_library(MaskedOcclusion::Static STATIC IMPORTED GLOBAL)
    set_target_properties(MaskedOcclusion::Static PROPERTIES
        IMPORTED_LOCATION "${masked_occlusion_static}"
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}"
        INTERFACE_LINK_LIBRARIES "${system_libraries}")
    if(NOT has_shared)
        return()
    endif()

    # The name that build.rs gives the library.
    get_filename_component(soname "${masked_occlusion_shared}" NAME)
    if(APPLE)
        string(PREPEND soname "@rpath/")
    endif()
    add_library(MaskedOcclusion::Shared SHARED IMPORTED GLOBAL)
    set_target_properties(MaskedOcclusion::Shared PROPERTIES
        IMPORTED_LOCATION "${masked_occlusion_shared}"
        IMPORTED_IMPLIB "${masked_occlusion_import}"
        IMPORTED_SONAME "${soname}"
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")
endfunction()
