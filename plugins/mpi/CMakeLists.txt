pkg_check_modules(OpenMPI QUIET IMPORTED_TARGET ompi-c)
if(OpenMPI_FOUND)
  lotka_add_plugin(mpi SOURCES plugin.cpp ranks.cpp world.cpp
                       LIBRARIES PkgConfig::OpenMPI fmt::fmt ${CMAKE_DL_LIBS})
else()
  lotka_missing_plugin(mpi PACKAGES "libopenmpi-dev openmpi-bin" PROVIDES executor:mpi)
endif()
