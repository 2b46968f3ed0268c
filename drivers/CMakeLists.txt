find_package(Boost 1.66 REQUIRED COMPONENTS program_options)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(grainspec-cli ${cli_sources})
set_target_properties(grainspec-cli PROPERTIES OUTPUT_NAME grainspec)
target_link_libraries(grainspec-cli PRIVATE grainspec Boost::program_options nlohmann_json::nlohmann_json)
