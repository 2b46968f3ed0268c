#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec {

std::optional<Crop> parse_crop(std::string_view text) {
  const auto ranges = split(text, ',');
  if (ranges.size() < 2 || ranges.size() > 3) return std::nullopt;
  Crop crop;
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const auto ends = split(ranges[k], ':');
    if (ends.size() != 2) return std::nullopt;
    const std::string_view begin = trim(ends[0]), end = trim(ends[1]);
    crop.begin[k] = begin.empty() ? 0 : parse_integer(begin).value_or(-1);
    crop.end[k] = parse_integer(end);
    if (crop.begin[k] < 0 || (!end.empty() && crop.end[k].value_or(0) <= crop.begin[k])) return std::nullopt;
  }
  return crop;
}

std::string crop_text(const Crop& crop) {
  std::vector<std::string> ranges;
  for (int k = 0; k < 3; ++k) {
    const std::optional<Index>& end = crop.end[k];
    if (k < 2 || crop.begin[k] != 0 || end)
      ranges.push_back(std::to_string(crop.begin[k]) + ":" + (end ? std::to_string(*end) : ""));
  }
  return join(ranges, ",");
}

void formats::crop(const Request& request, Raster& raster) {
  const Lattice whole = raster.lattice;
  const std::array<Index, 3> begin = request.options.crop.begin;
  auto& size = raster.lattice.size;
  for (int k = 0; k < 3; ++k) {
    const Index end = request.options.crop.end[k].value_or(whole.size[k]);
    if (begin[k] < 0 || begin[k] >= end || end > whole.size[k])
      request.refuse("`crop` " + crop_text(request.options.crop) + " does not lie within the map's " +
                     size_text(whole) + " sites");
    size[k] = end - begin[k];
  }
  if (size == whole.size) return;
  const auto cut = [&](auto& values) {
    if (values.empty()) return;
    std::remove_reference_t<decltype(values)> kept;
    kept.reserve(raster.lattice.sites());
    for (Index z = begin[2]; z < begin[2] + size[2]; ++z)
      for (Index y = begin[1]; y < begin[1] + size[1]; ++y) {
        const auto row = values.begin() + (z * whole.size[1] + y) * whole.size[0] + begin[0];
        kept.insert(kept.end(), row, row + size[0]);
      }
    values = std::move(kept);
  };
  cut(raster.axis_index);
  cut(raster.grain);
  raster.facts.grid +=
      ", cropped to " + size_text(raster.lattice) + " (" + crop_text(request.options.crop) + ")";
}

}  // namespace grainspec
