# Writes the files of FOLDER/web into the C++ source OUTPUT.
file(GLOB names RELATIVE ${FOLDER}/web ${FOLDER}/web/*)
set(source "#include \"${FOLDER}/page.hpp\"\n\n")
string(APPEND source "std::string_view lotka::explore::web_file(std::string_view name) {\n")
foreach(name IN LISTS names)
  file(READ ${FOLDER}/web/${name} text)
  string(APPEND source "  if (name == \"${name}\") return R\"web_file(${text})web_file\";\n")
endforeach()
file(WRITE ${OUTPUT} "${source}  return {};\n}\n")
