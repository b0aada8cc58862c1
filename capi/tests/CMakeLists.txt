set(CMAKE_CXX_STANDARD 17)
find_package(Threads REQUIRED)

# Listed from the header, so that no function can be left out of the test of null pointers.
file(READ ../include/masked_occlusion.h header)
string(REGEX MATCHALL "\nMocStatus moc_[a-z0-9_]+" functions "${header}")
list(TRANSFORM functions REPLACE "\nMocStatus (.*)" "FUNCTION(\\1)")
list(JOIN functions "\n" functions)
file(CONFIGURE OUTPUT functions.inc CONTENT "${functions}\n")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../include/masked_occlusion.h)

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC MaskedOcclusion::Static Threads::Threads)

add_executable(c_interface buffer.cpp layout.cpp occluders.cpp threads.cpp scene.cpp screen.cpp views.cpp)
target_include_directories(c_interface PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
add_executable(classes classes.cpp)
add_executable(classes_switched classes.cpp)
target_compile_definitions(classes_switched PRIVATE
    QUICK_MASK=0 USE_D3D=0 USE_AVX512=0 ENABLE_STATS=1 MOC_BUFFER_IS_SCREEN=1)

foreach(test c_interface classes classes_switched)
    target_link_libraries(${test} PRIVATE test_main)
    add_test(NAME ${test} COMMAND ${test})
endforeach()

add_executable(engine_macros engine_macros.cpp)
target_link_libraries(engine_macros PRIVATE MaskedOcclusion::Static Threads::Threads)
add_test(NAME engine_macros COMMAND engine_macros)

# Programs written against 0.1.0, in the oldest standards that the headers promise.
add_executable(release_c release/interface.c)
add_executable(release_cpp release/classes.cpp)
foreach(test release_c release_cpp)
    set_target_properties(${test} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF CXX_STANDARD 11 CXX_EXTENSIONS OFF)
    target_link_libraries(${test} PRIVATE MaskedOcclusion::Static Threads::Threads)
    if(NOT MSVC)
        # Their initialisers leave out the fields that later releases append.
        target_compile_options(${test} PRIVATE -Wno-missing-field-initializers)
    endif()
    add_test(NAME ${test} COMMAND ${test})
endforeach()
