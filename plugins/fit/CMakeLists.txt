find_package(Ceres 2.1 QUIET)
if(NOT Ceres_FOUND)
  lotka_missing_plugin(fit PACKAGES "libceres-dev" PROVIDES command:fit)
  return()
endif()

lotka_add_plugin(fit
  SOURCES columns.cpp coordinate.cpp covariance.cpp data.cpp descent.cpp estimate.cpp figure.cpp
          fitted_model.cpp objective.cpp plugin.cpp profile.cpp report.cpp search.cpp study.cpp
          team.cpp unknowns.cpp warnings.cpp
  LIBRARIES Ceres::ceres Eigen3::Eigen Boost::headers fmt::fmt Threads::Threads)
