# Part of the library's build, and also a project of its own that uses an installed copy or an archive.
cmake_minimum_required(VERSION 3.21)
project(MaskedOcclusionExamples LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
    find_package(MaskedOcclusion REQUIRED)
    enable_testing()
endif()

# The oldest standards that the headers promise, with their warnings shown.
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)

add_executable(street street.c)
if(TARGET MaskedOcclusion::Shared)
    target_link_libraries(street PRIVATE MaskedOcclusion::Shared)
else()
    target_link_libraries(street PRIVATE MaskedOcclusion::Static)
endif()

add_executable(drop_in drop_in.cpp)
target_link_libraries(drop_in PRIVATE MaskedOcclusion::Static)

foreach(example street drop_in)
    add_test(NAME ${example} COMMAND ${example})
endforeach()

if(WIN32 AND TARGET MaskedOcclusion::Shared)
    add_custom_command(TARGET street POST_BUILD
        COMMAND "${CMAKE_COMMAND}" -E copy_if_different
            $<TARGET_FILE:MaskedOcclusion::Shared> $<TARGET_FILE_DIR:street>)
endif()
