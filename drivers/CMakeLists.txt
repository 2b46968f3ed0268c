if(POLICY CMP0167) # Boost's own package file, in place of CMake's module.
  cmake_policy(SET CMP0167 NEW)
endif()
find_package(Boost 1.66 REQUIRED COMPONENTS program_options)
find_package(nlohmann_json REQUIRED)

set(option_sources ${CMAKE_CURRENT_SOURCE_DIR}/cli/command.cpp ${CMAKE_CURRENT_SOURCE_DIR}/cli/options.cpp)
add_library(grainspec-options OBJECT ${option_sources})
target_link_libraries(grainspec-options PUBLIC grainspec Boost::program_options nlohmann_json::nlohmann_json)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(REMOVE_ITEM cli_sources ${option_sources})
add_executable(grainspec-cli ${cli_sources})
set_target_properties(grainspec-cli PROPERTIES OUTPUT_NAME grainspec)
target_link_libraries(grainspec-cli PRIVATE grainspec-options)
grainspec_shorten_build(grainspec-cli)
install(TARGETS grainspec-cli)
# A program that was built in a conda environment plots with its Python, also when it is not active.
cmake_path(SET stack_python NORMALIZE "${PETSC_CONF_HEADER}/../../bin/python3")
if(EXISTS "${stack_python}")
  set_source_files_properties(cli/plot.cpp PROPERTIES COMPILE_DEFINITIONS
                              GRAINSPEC_STACK_PYTHON="${stack_python}")
endif()

add_subdirectory(python)

set(man_page ${PROJECT_BINARY_DIR}/share/man/man1/grainspec.1)
add_custom_command(OUTPUT ${man_page}
                   COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/manual/man_page.sh $<TARGET_FILE:grainspec-cli>
                           ${man_page}
                   DEPENDS grainspec-cli manual/man_page.sh VERBATIM)
add_custom_target(man-page ALL DEPENDS ${man_page})
install(FILES ${man_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES manual/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME grainspec)

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmark/*.cpp)
add_executable(grainspec-benchmark ${benchmark_sources})
target_include_directories(grainspec-benchmark PRIVATE ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR}
                                                       ${CMAKE_CURRENT_SOURCE_DIR}/cli)
target_link_libraries(grainspec-benchmark PRIVATE grainspec-options LAPACK::LAPACK PkgConfig::FFTW)
grainspec_shorten_build(grainspec-benchmark)
add_dependencies(grainspec-benchmark grainspec-cli grainspec-python)
get_property(module_python GLOBAL PROPERTY GRAINSPEC_MODULE_PYTHON)
if(module_python)
  set_source_files_properties(benchmark/python.cpp PROPERTIES COMPILE_DEFINITIONS
                              GRAINSPEC_MODULE_PYTHON="${module_python}")
endif()
