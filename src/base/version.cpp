#include "grainspec/base/version.hpp"

namespace grainspec {

std::string version() { return GRAINSPEC_VERSION; }

}  // namespace grainspec
