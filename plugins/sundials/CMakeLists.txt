# SUNDIALS's own CMake package asks for MPI and more, so the libraries are found one by one.
find_path(SUNDIALS_INCLUDE_DIR cvode/cvode.h)
find_library(SUNDIALS_CVODE sundials_cvode)
find_library(SUNDIALS_ARKODE sundials_arkode)
if(NOT SUNDIALS_INCLUDE_DIR OR NOT SUNDIALS_CVODE OR NOT SUNDIALS_ARKODE)
  lotka_missing_plugin(sundials PACKAGES "libsundials-dev"
    PROVIDES method:BDF method:adams method:LSODA method:arkode-erk method:arkode-dirk)
  return()
endif()

lotka_add_plugin(sundials
  SOURCES arkode.cpp bridge.cpp cvode.cpp lsoda.cpp plugin.cpp sundials_stepper.cpp vector.cpp
  LIBRARIES ${SUNDIALS_CVODE} ${SUNDIALS_ARKODE})
target_include_directories(lotka_sundials SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})

# Version 7 moved the shared parts to a library of their own.
if(EXISTS ${SUNDIALS_INCLUDE_DIR}/sundials/sundials_core.h)
  find_library(SUNDIALS_CORE sundials_core REQUIRED)
  target_link_libraries(lotka_sundials PRIVATE ${SUNDIALS_CORE})
endif()
