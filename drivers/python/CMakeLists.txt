# The package's Python files lie beside the program, also in the build folder, for `grainspec plot`.
# With Python's headers and pybind11, the whole package is built in build/python, and installed for `import`.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/grainspec)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/share/grainspec/python SYMBOLIC)
install(DIRECTORY grainspec DESTINATION ${data_folder}/python
        FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)

option(GRAINSPEC_PYTHON_MODULE "Build the Python module, where Python's headers and pybind11 are found" ON)
if(NOT GRAINSPEC_PYTHON_MODULE OR GRAINSPEC_SANITIZE)
  add_custom_target(grainspec-python)
  return()
endif()

# The first python3 on PATH may lack h5py, or be of another stack than the libraries.
if(NOT Python_EXECUTABLE)
  cmake_path(SET stack_python NORMALIZE "${PETSC_CONF_HEADER}/../../bin/python3")
  set(candidates ${stack_python} python3 /usr/bin/python3)
  if(PETSC_CONF_HEADER MATCHES "^/usr/(lib|include)/")
    list(PREPEND candidates /usr/bin/python3)
  endif()
  foreach(candidate ${candidates})
    execute_process(COMMAND ${candidate} -c "import sys, h5py; print(sys.executable, end='')"
                    RESULT_VARIABLE missing OUTPUT_VARIABLE found ERROR_QUIET)
    if(NOT missing)
      set(Python_EXECUTABLE "${found}" CACHE FILEPATH "The Python that the module is built for")
      break()
    endif()
  endforeach()
endif()
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir OUTPUT_VARIABLE pybind11_hint
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(PYBIND11_NOPYTHON ON)
  find_package(pybind11 2.10 QUIET CONFIG HINTS ${pybind11_hint})
endif()
if(NOT Python_FOUND OR NOT pybind11_FOUND)
  set(cause "The Python module needs Python 3.9 or later with its headers, and pybind11 2.10 or later")
  if(SKBUILD)
    message(FATAL_ERROR "${cause}")
  endif()
  message(NOTICE "${cause}. It is left out.")
  add_custom_target(grainspec-python)
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/grainspec)
file(MAKE_DIRECTORY ${package})
file(GLOB members CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/grainspec grainspec/*.py* grainspec/py.typed)
foreach(member ${members} plotting)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/grainspec/${member} ${package}/${member} SYMBOLIC)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp)
Python_add_library(grainspec-python MODULE WITH_SOABI ${sources})
set_target_properties(grainspec-python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                                                  CXX_VISIBILITY_PRESET hidden)
target_link_libraries(grainspec-python PRIVATE grainspec pybind11::headers ${CMAKE_DL_LIBS})
set_property(GLOBAL PROPERTY GRAINSPEC_MODULE_PYTHON ${Python_EXECUTABLE})
# No loop in it is hot, and it compiles in half the time.
target_compile_options(grainspec-python PRIVATE $<$<CONFIG:Release>:-O1>)
check_linker_flag(CXX LINKER:--exclude-libs,ALL GRAINSPEC_HAVE_EXCLUDE_LIBS)
if(GRAINSPEC_HAVE_EXCLUDE_LIBS)
  target_link_options(grainspec-python PRIVATE LINKER:--exclude-libs,ALL)
endif()

set(python_version ${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set_property(GLOBAL PROPERTY GRAINSPEC_DEBIAN_PYTHON
             "python3 (>= ${python_version}), python3 (<< ${Python_VERSION_MAJOR}.${next_minor})")
set(GRAINSPEC_PYTHON_FOLDER "" CACHE STRING
    "Where the package is installed (default: where Python looks within the prefix)")
if(SKBUILD)
  set(folder ${SKBUILD_PLATLIB_DIR})
elseif(GRAINSPEC_PYTHON_FOLDER)
  set(folder ${GRAINSPEC_PYTHON_FOLDER})
else()
  # Debian's Python has its own folders in /usr and /usr/local, and the prefix is known only when installing.
  install(CODE "
    set(python_folder lib/python${python_version}/site-packages)
    if([[${Python_SITELIB}]] MATCHES dist-packages AND CMAKE_INSTALL_PREFIX MATCHES /usr$)
      set(python_folder lib/python3/dist-packages)
    elseif([[${Python_SITELIB}]] MATCHES dist-packages AND CMAKE_INSTALL_PREFIX MATCHES /usr/local$)
      set(python_folder lib/python${python_version}/dist-packages)
    endif()")
  set(folder "\${python_folder}")
endif()
install(DIRECTORY grainspec DESTINATION ${folder} PATTERN __pycache__ EXCLUDE)
install(TARGETS grainspec-python LIBRARY DESTINATION ${folder}/grainspec)
