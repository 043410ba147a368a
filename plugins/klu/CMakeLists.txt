find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
find_library(KLU_LIBRARY klu)
if(NOT KLU_INCLUDE_DIR OR NOT KLU_LIBRARY)
  lotka_missing_plugin(klu PACKAGES "libsuitesparse-dev" PROVIDES linear_solver:klu)
  return()
endif()

lotka_add_plugin(klu SOURCES klu.cpp LIBRARIES ${KLU_LIBRARY})
target_include_directories(lotka_klu SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
