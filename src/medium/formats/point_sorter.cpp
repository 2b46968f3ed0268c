#include "medium/formats/point_sorter.hpp"

#include "grainspec/base/table.hpp"

namespace grainspec::formats {

PointSorter::PointSorter(Request& request, Raster& raster, PhaseNumbers numbers)
    : request_(request), raster_(raster), numbers_(std::move(numbers)) {
  if (std::ssize(numbers_.declared) >= most_phases) request.refuse("the file has too many phases");
  raster_.keeps_orientations = request.options.with_orientations;
  declares_zero_ = std::any_of(numbers_.declared.begin(), numbers_.declared.end(),
                               [](const FilePhase& phase) { return phase.number == 0; });
}

std::optional<PhaseEntry> PointSorter::search_for(Index phase) const {
  const std::vector<FilePhase>& declared = numbers_.declared;
  if (numbers_.lone_may_be_zero && declared.size() == 1 && (phase == 0 || phase == 1)) return 0;
  for (std::size_t entry = 0; entry < declared.size(); ++entry)
    if (declared[entry].number == phase) return entry;
  return phase == 0 ? std::optional(zero_entry()) : std::nullopt;
}

std::uint32_t PointSorter::add(const Orientation& orientation, bool is_zero, Index phase, unsigned marks) {
  const PhaseEntry entry = entry_of(phase).value_or(zero_entry());
  if (phase == 0 && !declares_zero_) marks |= Placeholders::phase_zero;
  if (is_zero && (entry == zero_entry() || names_no_phase(numbers_.declared[entry].name))) return non_indexed;
  if (entry != zero_entry()) placeholders_.see(raster_.axes.size(), is_zero, marks);
  return raster_.add(orientation, entry);
}

void PointSorter::drop(std::size_t entry) {
  dropped_.resize(raster_.axes.size());
  dropped_[entry] = true;
}

/// The points count their phases from 0 if they leave out the last one, and either have -1 for failure or a
/// header that gives no numbers. Otherwise 0 is failure.
void PointSorter::settle_phase_zero() {
  std::vector<FilePhase>& declared = numbers_.declared;
  Index last = 0, oriented_zeros = 0;
  for (const FilePhase& phase : declared) last = std::max(last, phase.number);
  bool has_last = false;
  for (std::size_t entry = 0; entry < raster_.axes.size(); ++entry) {
    const PhaseEntry phase = raster_.phase_of_axis[entry];
    if (phase != zero_entry())
      has_last = has_last || declared[phase].number == last;
    else
      ++oriented_zeros;
  }
  const bool may_count_from_zero = !has_last && last == std::ssize(declared) && last > 0;
  if (may_count_from_zero && (has_minus_one_ || !numbers_.are_stated)) {
    for (PhaseEntry& phase : raster_.phase_of_axis)
      phase = entry_of(phase == zero_entry() ? 1 : declared[phase].number + 1).value_or(0);
    for (FilePhase& phase : declared) --phase.number;
    request_.warn("the points count their phases from 0, so the header's first phase is taken for 0");
    return;
  }
  if (may_count_from_zero || has_minus_one_)
    request_.warn(std::to_string(oriented_zeros) + " points have angles and the phase 0, which the header " +
                  "does not declare; they are taken for not indexed");
  for (std::size_t entry = 0; entry < raster_.axes.size(); ++entry)
    if (raster_.phase_of_axis[entry] == zero_entry()) drop(entry);
}

void PointSorter::finish() {
  const auto& phases = raster_.phase_of_axis;
  if (std::find(phases.begin(), phases.end(), zero_entry()) != phases.end()) settle_phase_zero();
  for (std::size_t phase = 0; phase < numbers_.declared.size(); ++phase)
    if (names_no_phase(numbers_.declared[phase].name))
      for (std::size_t entry = 0; entry < phases.size(); ++entry)
        if (phases[entry] == phase) drop(entry);
  const Placeholders::Verdict verdict = placeholders_.verdict();
  for (const std::size_t entry : verdict.points) drop(entry);
  if (verdict.warning && raster_.has_orientations) request_.warn(*verdict.warning);
  if (!dropped_.empty())
    for (std::uint32_t& entry : raster_.axis_index)
      if (!is_hole(entry) && dropped_[entry]) entry = non_indexed;
  raster_.phases = std::move(numbers_.declared);
}

bool names_no_phase(std::string_view name) {
  const std::string key = column_key(name);
  return key == "notindexed" || key == "nonindexed" || key == "unindexed" || key == "zerosolutions";
}

}  // namespace grainspec::formats
