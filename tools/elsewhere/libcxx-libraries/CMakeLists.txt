# Builds and installs the compiled C++ libraries that tryst needs, from their sources in SOURCES.
cmake_minimum_required(VERSION 3.25)
project(libraries LANGUAGES CXX ASM)
include(CMakePackageConfigHelpers)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-w)

# library(<target> <package> <folder of headers> <pattern of sources>...)
function(library target package headers)
  file(GLOB sources ${ARGN})
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${headers}>)
  install(TARGETS ${target} EXPORT ${package} INCLUDES DESTINATION include)
  install(DIRECTORY ${headers}/ TYPE INCLUDE)
endfunction()

function(package name version)
  install(EXPORT ${name} NAMESPACE ${name}:: FILE ${name}Config.cmake DESTINATION lib/cmake/${name})
  write_basic_package_version_file(${name}ConfigVersion.cmake VERSION ${version}
                                   COMPATIBILITY AnyNewerVersion)
  install(FILES ${PROJECT_BINARY_DIR}/${name}ConfigVersion.cmake DESTINATION lib/cmake/${name})
endfunction()

# The rest of Boost is only headers, which come from the environment.
set(boost ${SOURCES}/boost/libs)
library(context Boost ${boost}/context/include ${boost}/context/src/posix/*.cpp
        ${boost}/context/src/asm/*_x86_64_sysv_elf_gas.S)
library(fiber Boost ${boost}/fiber/include ${boost}/fiber/src/*.cpp ${boost}/fiber/src/algo/*.cpp)
target_link_libraries(fiber PUBLIC context)
package(Boost 1.74)

library(yaml-cpp yaml-cpp ${SOURCES}/yaml-cpp/include ${SOURCES}/yaml-cpp/src/*.cpp)
package(yaml-cpp 0.7)

library(muparser muparser ${SOURCES}/muparser/include ${SOURCES}/muparser/src/muParser.cpp
        ${SOURCES}/muparser/src/muParser[BCE]*.cpp ${SOURCES}/muparser/src/muParserTokenReader.cpp)
package(muparser 2.3)

set_target_properties(fiber yaml-cpp muparser PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
