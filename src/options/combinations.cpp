#include <algorithm>

#include "grainspec/base/text.hpp"
#include "options/row.hpp"

namespace grainspec {
namespace {

/// @throws InputError if one of `names` was given although `condition` does not hold.
void only_with(const GivenOptions& given, const std::vector<std::string>& names, bool condition,
               const std::string& needed) {
  const auto found =
      std::find_if(names.begin(), names.end(), [&](const auto& name) { return given.has(name); });
  if (!condition && found != names.end())
    throw InputError(given.place_of(*found) + "`" + *found + "` applies only with " + needed);
}

}  // namespace

void check_combination(const GivenOptions& given) {
  if (given.is_from_file("resume") == given.is_from_file("overwrite"))
    given.forbid_together("resume", "overwrite");
  for (const char* name : {"grains", "grain-size", "voronoi", "size"}) given.forbid_together("input", name);
  for (const char* name : {"grains", "grain-size"}) given.forbid_together("voronoi", name);
  only_with(given, {"size"}, given.has("voronoi"),
            "`voronoi`; a checkerboard takes `grains` and `grain-size`");
  only_with(given, {"voronoi"}, given.has("size"), "`size`, the sites along each direction");

  const std::string law = lower_case(given.text("orientations").value_or("uniform"));
  const bool has_table = law != "uniform" && law != "rotations" && law != "watson";
  only_with(given, {"concentration", "texture-axis"}, law == "watson", "`orientations` watson");
  only_with(given, {"orientation-columns"}, has_table, "`orientations` FILE");
  only_with(given, {"max-fill", "crop", "refine", "material-file", "misorientation"}, given.has("input"),
            "`input`");
  only_with(given, {"phase", "frame", "crystal-axis"}, given.has("input") || has_table,
            "`input` or `orientations` FILE");
}

}  // namespace grainspec
