# Defines the two targets, for a build tree and for an installed package alike. Sets masked_occlusion_shared
# to the shared library's path, and masked_occlusion_archives to those of the files that the linker reads.
function(masked_occlusion_import library_folder dll_folder include_folder)
    set(name masked_occlusion_c)
    set(static "${library_folder}/${CMAKE_STATIC_LIBRARY_PREFIX}${name}${CMAKE_STATIC_LIBRARY_SUFFIX}")
    set(shared "${library_folder}/lib${name}${CMAKE_SHARED_LIBRARY_SUFFIX}")
    set(import "")
    # What Rust's standard library needs, as `rustc --print native-static-libs` lists it.
    if(WIN32)
        set(shared "${dll_folder}/${name}.dll")
        set(import "${library_folder}/${CMAKE_STATIC_LIBRARY_PREFIX}${name}.dll${CMAKE_STATIC_LIBRARY_SUFFIX}")
        set(system_libraries kernel32 ntdll userenv ws2_32 dbghelp)
    elseif(APPLE)
        set(system_libraries "")
    else()
        find_package(Threads REQUIRED)
        set(system_libraries ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS} m)
    endif()
    set(masked_occlusion_archives ${static} ${import} PARENT_SCOPE)
    set(masked_occlusion_shared "${shared}" PARENT_SCOPE)
    if(TARGET MaskedOcclusion::Static)
        return()
    endif()

    add_library(MaskedOcclusion::Static STATIC IMPORTED GLOBAL)
    set_target_properties(MaskedOcclusion::Static PROPERTIES
        IMPORTED_LOCATION "${static}"
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}"
        INTERFACE_LINK_LIBRARIES "${system_libraries}")

    add_library(MaskedOcclusion::Shared SHARED IMPORTED GLOBAL)
    set_target_properties(MaskedOcclusion::Shared PROPERTIES
        IMPORTED_LOCATION "${shared}"
        IMPORTED_IMPLIB "${import}"
        IMPORTED_NO_SONAME TRUE
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")
endfunction()
