pkg_check_modules(XLSXWRITER QUIET IMPORTED_TARGET xlsxwriter)
if(XLSXWRITER_FOUND)
  lotka_add_plugin(xlsx
    SOURCES formula.cpp live.cpp plugin.cpp workbook.cpp
    LIBRARIES fmt::fmt PkgConfig::XLSXWRITER)
else()
  lotka_missing_plugin(xlsx PACKAGES "libxlsxwriter-dev zlib1g-dev"
    PROVIDES model_writer:.xlsx table_writer:.xlsx)
endif()
