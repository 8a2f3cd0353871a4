if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(default linux)
else()
  set(default posix)
endif()
set(TRYST_PLATFORM ${default} CACHE STRING "The version of the platform layer: linux or posix")
set_property(CACHE TRYST_PLATFORM PROPERTY STRINGS linux posix)
if(NOT TRYST_PLATFORM MATCHES "^(linux|posix)$")
  message(FATAL_ERROR "TRYST_PLATFORM is '${TRYST_PLATFORM}', but must be linux or posix")
endif()

# The layer is compiled into the runtime's library. This target only lets code include it.
add_library(tryst_platform INTERFACE)
target_include_directories(tryst_platform INTERFACE ${PROJECT_SOURCE_DIR})

file(GLOB sources CONFIGURE_DEPENDS ${TRYST_PLATFORM}/*.cpp)
target_sources(tryst_runtime PRIVATE ${sources})
target_link_libraries(tryst_runtime PRIVATE $<BUILD_INTERFACE:tryst_platform>)
