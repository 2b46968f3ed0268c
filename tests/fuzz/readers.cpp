// libFuzzer target. Whatever the bytes, each reader must return something sound, or throw a one-line
// InputError.
// It writes its input to the working folder.
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/medium/formats/map.hpp"
#include "grainspec/medium/formats/orientation_table.hpp"

namespace grainspec {
namespace {

void require(bool holds, const char* law) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", law);
  std::abort();
}

void check_message(const std::string& message) {
  require(message.find('\n') == message.npos && decode_text(message) == message,
          "a message is one line of UTF-8");
}

void check_axes(const std::vector<Vector3>& axes) {
  for (const Vector3& axis : axes) require(std::abs(dot(axis, axis) - 1) < 1e-12, "an axis has length 1");
}

void try_map(const Path& path, std::size_t variant) {
  MapOptions options;
  options.phase = variant % 3 == 0 ? "1" : "all";
  options.max_fill = 1;
  if (variant % 5 == 0) options.crystal_axis = {1, 2, 0};
  if (variant % 7 == 0) options.crop.begin = {1, 0, 0};
  const Map map = read_map(path, options, check_message);
  const auto sites = static_cast<std::size_t>(map.lattice.sites());
  require(map.axis_index.size() == sites && (map.grain.empty() || map.grain.size() == sites),
          "a value a site");
  for (const std::uint32_t entry : map.axis_index) require(entry < map.axes.size(), "every site has an axis");
  require(std::count(map.indexed.begin(), map.indexed.end(), 0) == map.facts.filled(), "holes are counted");
  check_axes(map.axes);
  check_message(map.facts.format + map.facts.grid + map.facts.phases + map.facts.convention);
}

void try_orientations(const Path& path) {
  const OrientationTable table = read_orientation_table(path, {}, check_message);
  check_axes(table.axes);
  double sum = 0;
  for (const double weight : table.weights) sum += weight;
  require(std::abs(sum - 1) < 1e-9, "the weights sum to 1");
}

void try_materials(const Path& path) {
  const Table table(path, {"sigma1", "sigma2"});
  CsvWriter copy;
  for (const Table::Row& row : table.rows()) {
    require(row.cells.size() == table.columns(), "rows are equally long");
    for (std::size_t k = 0; k < table.columns(); ++k) copy.text(table.portable(row, k));
    if (const auto column = table.column("sigma1"))
      require(std::isfinite(table.complex(row, *column).real()), "a number is finite");
  }
}

void write_file(const Path& path, std::string_view bytes) {
  std::ofstream(path, std::ios::binary).write(bytes.data(), std::ssize(bytes));
}

void try_readers(std::string_view bytes) {
  // In an XML input, what follows the last form feed is the material file.
  const std::size_t cut = bytes.starts_with('<') ? bytes.rfind('\f') : bytes.npos;
  const Path path = "input";
  write_file(path, bytes.substr(0, cut));
  if (bytes.starts_with('<')) write_file(with_suffix(path, ".material.yaml"), bytes.substr(cut + 1));
  const auto attempt = [](const auto& read) {
    try {
      read();
      return std::string();
    } catch (const InputError& error) {
      check_message(error.what());
      return std::string(error.what());
    }
  };
  const std::string refusal = attempt([&] { try_map(path, bytes.size()); });
  // Tables are slow to try. A scan serves as one too.
  const bool is_table = refusal.find("unknown format") != refusal.npos && bytes.size() <= 200;
  if (is_table || bytes.starts_with('#') || bytes.starts_with("Channel"))
    attempt([&] { try_orientations(path); });
  if (is_table) attempt([&] { try_materials(path); });
}

}  // namespace
}  // namespace grainspec

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  grainspec::try_readers({reinterpret_cast<const char*>(data), size});
  return 0;
}
