# What `cpack` builds. The libraries are static, so a program that uses them needs the development
# packages of theirs.
set(CPACK_GENERATOR TGZ)
# A .deb can depend only on libraries that Debian's packages installed.
execute_process(COMMAND dpkg-query --search ${fmt_DIR}
                RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
if(status EQUAL 0)
  set(TRYST_HAS_DEBIAN_LIBRARIES TRUE)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_VENDOR "The tryst developers")
set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR})
set(CPACK_PACKAGE_DESCRIPTION
    "Processes, channels and ALT for C++20, and a program that simulates queueing networks.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_SYSTEM_NAME ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
string(TOLOWER ${CPACK_SYSTEM_NAME} CPACK_SYSTEM_NAME)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, libboost-context-dev, libboost-fiber-dev, \
libfmt-dev, libyaml-cpp-dev, libmuparser-dev, libmetis-dev")
include(CPack)
