#pragma once

#include <optional>
#include <string>

#include "grainspec/base/files.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec::formats {

/// A texture of VPSC: three lines of any text, a line with the convention and the count, then three angles in
/// degrees and a weight for each grain. A file may hold one for each step of a simulation.
struct VpscTexture {
  std::string rows;     ///< Of the last step, on their own lines. The lines above them are blank.
  std::string columns;  ///< As `orientation-columns`.
  Index steps = 0;
  bool has_more_rows = false;  ///< Than its count, by which VPSC goes.
};

/// Nothing for other text. @throws InputError if a step has fewer rows than it announces.
[[nodiscard]] std::optional<VpscTexture> vpsc_texture(const Path& path, std::string_view text);

}  // namespace grainspec::formats
