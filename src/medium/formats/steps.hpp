#pragma once

#include "medium/formats/raster.hpp"

/// The steps from a file's Raster to a Map, in their order.
namespace grainspec::formats {

void crop(const Request& request, Raster& raster);

/// Lists the phases among the facts. Unless they are all kept, the sites of those that were not chosen become
/// non-indexed.
void choose_phase(Request& request, Raster& raster);

/// Hands over the tables. Each hole gets a phase of its own, or the axis of the nearest indexed site.
[[nodiscard]] Map without_holes(Request& request, Raster raster);

/// @throws InputError, which starts with `path`, if the facts count more filled sites than `max_fill` allows.
void require_few_holes(const Path& path, const MapFacts& facts, Index sites, double max_fill);

/// For each site that is 0 in `indexed`, the nearest that is not, by Euclidean distance within the box.
[[nodiscard]] std::vector<std::uint32_t> nearest_indexed(const Lattice& lattice,
                                                         const std::vector<std::uint8_t>& indexed);

/// Drops the entries that no site has, and sets Phase::is_present.
void drop_unused_entries(Map& map);

[[nodiscard]] Quaternion turned(const Quaternion& orientation, Frame frame);

}  // namespace grainspec::formats
