#include "io/field_copy.hpp"

#include <fcntl.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "base/file_pieces.hpp"
#include "grainspec/base/mpi.hpp"
#include "io/field_file.hpp"

namespace grainspec {
namespace {

/// For a dataset that is not one stretch of its file, as after h5repack. H5Ocopy would do, but that it
/// crashes when the disk is full.
void copy_dataset(hid_t from, const std::string& name, hid_t to) {
  const std::string action = "copy " + name;
  const h5::Handle source = h5::open(from, name);
  const h5::Handle type(H5Dget_type(source), action);
  const h5::Handle selection(H5Dget_space(source), action);
  h5::Shape extent = h5::shape_of(source);
  h5::Handle target = h5::create_dataset(to, name, type, extent);
  if (extent.size() < 2) throw Failure(name + " has the wrong shape");
  const std::size_t cut = extent[0] > 1 ? 0 : 1;
  const hsize_t planes = std::exchange(extent[cut], 1);
  const hsize_t plane_size = std::max<hsize_t>(1, h5::row_size(extent));
  constexpr hsize_t piece_size = 1 << 17;
  const hsize_t planes_at_once = std::max<hsize_t>(1, piece_size / plane_size);
  std::vector<std::byte> piece(std::min(planes, planes_at_once) * plane_size * H5Tget_size(type));
  for (h5::Shape start(extent.size(), 0); start[cut] < planes; start[cut] += planes_at_once) {
    extent[cut] = std::min(planes_at_once, planes - start[cut]);
    const h5::Handle in_memory(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr),
                               action);
    h5::check(H5Sselect_hyperslab(selection, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
              action);
    h5::check(H5Dread(source, type, in_memory, selection, H5P_DEFAULT, piece.data()), action);
    h5::check(H5Dwrite(target, type, in_memory, selection, H5P_DEFAULT, piece.data()), action);
  }
  target.close();
}

}  // namespace

void FieldCopy::add(const Path& source, Index realization, hid_t result) {
  const std::string group = fields_group(realization);
  const h5::Handle file = h5::open_file(source);
  const h5::Handle from = h5::open(file, group);
  const bool is_new = !h5::exists(result, group);
  const h5::Handle to = is_new ? h5::create_group(result, group) : h5::open(result, group);
  if (is_new) h5::write_attributes(to, h5::read_attributes(from));
  if (sources_.empty() || sources_.back() != source) sources_.push_back(source);
  for (const std::string& name : h5::children(from)) {
    const h5::Handle dataset = h5::open(from, name);
    const haddr_t address = H5Dget_offset(dataset);
    if (address == HADDR_UNDEF) {
      if (is_new) copy_dataset(from, name, to);
      continue;
    }
    if (is_new)
      h5::allocate_dataset(to, name, h5::Handle(H5Dget_type(dataset), "copy " + name), h5::shape_of(dataset));
    const h5::Handle room = h5::open(to, name);
    const hsize_t size = H5Dget_storage_size(dataset);
    if (H5Dget_offset(room) == HADDR_UNDEF || H5Dget_storage_size(room) != size)
      throw Failure("cannot copy " + name + ": the result has no room for it");
    extents_.push_back({std::ssize(sources_) - 1, bytes(), bytes() + static_cast<Index>(size),
                        static_cast<Index>(address), static_cast<Index>(H5Dget_offset(room))});
  }
}

void FieldCopy::share(MPI_Comm comm) {
  std::string names;
  for (const Path& source : sources_) names += source.string() + '\0';
  broadcast(comm, names);
  sources_.clear();
  std::istringstream list(names);
  for (std::string name; std::getline(list, name, '\0');) sources_.emplace_back(name);

  constexpr int words = sizeof(Extent) / sizeof(Index);
  auto count = static_cast<int>(extents_.size());
  MPI_Bcast(&count, 1, MPI_INT, 0, comm);
  extents_.resize(count);
  MPI_Bcast(static_cast<void*>(extents_.data()), words * count, MPI_INT64_T, 0, comm);
}

void FieldCopy::copy(Index begin, Index end, File& result) const {
  constexpr Index most_bytes = 1 << 20;
  end = std::min(end, bytes());
  std::vector<std::byte> piece;
  std::optional<File> file;
  for (Index at = begin, source = -1; at < end; at += std::ssize(piece)) {
    const Extent& extent = *std::partition_point(extents_.begin(), extents_.end(),
                                                 [at](const Extent& earlier) { return earlier.end <= at; });
    const Path& path = sources_[extent.source];
    if (std::exchange(source, extent.source) != extent.source) file.reset();
    piece.resize(std::min({most_bytes, extent.end - at, end - at}));
    if (!(file ? *file : file.emplace(path, O_RDONLY)).read_at(extent.from + at - extent.begin, piece))
      throw Failure(path.string() + " is cut off");
    write_at(result, extent.to + at - extent.begin, piece);
  }
}

}  // namespace grainspec
