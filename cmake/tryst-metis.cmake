# Defines tryst::metis if METIS is found. METIS has no CMake package of its own. This file is
# installed too, so that a user's project finds its own copy.
find_library(METIS_LIBRARY metis)
if(METIS_LIBRARY AND NOT TARGET tryst::metis)
  add_library(tryst::metis UNKNOWN IMPORTED)
  set_target_properties(tryst::metis PROPERTIES IMPORTED_LOCATION ${METIS_LIBRARY})
endif()
