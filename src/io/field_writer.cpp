#include "io/field_writer.hpp"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "base/file_pieces.hpp"
#include "base/time_shares.hpp"
#include "ensemble/description_file.hpp"
#include "ensemble/rounds.hpp"
#include "grainspec/lattice/lattice_dataset.hpp"
#include "io/field_file.hpp"

namespace grainspec {
namespace {

constexpr Index number_bytes = sizeof(double);

/// Writes the metadata and takes the room for the numbers. Returns each dataset's address.
std::vector<Index> lay_out(const Path& path, Index realization, const Lattice& lattice,
                           const std::vector<FieldDataset>& datasets) {
  std::vector<Index> addresses;
  h5::Handle file = h5::create_file(path);
  h5::Handle group = h5::create_group(file, fields_group(realization));
  for (const FieldDataset& dataset : datasets) {
    h5::allocate_dataset(group, dataset.name,
                         dataset.is_integer ? h5::type_of<Index>() : h5::type_of<double>(),
                         dataset_shape(lattice, dataset.components));
    const haddr_t address = H5Dget_offset(h5::open(group, dataset.name));
    if (address == HADDR_UNDEF) throw Failure("cannot write " + dataset.name + ": it has no address");
    addresses.push_back(static_cast<Index>(address));
  }
  group.close();
  file.close();
  File(path, O_WRONLY).reserve();
  return addresses;
}

}  // namespace

FieldWriter::FieldWriter(Path path, Index realization, const Lattice& lattice,
                         const std::vector<FieldDataset>& datasets, MPI_Comm group)
    : path_(std::move(path)),
      temporary_(with_suffix(path_, ".tmp")),
      realization_(realization),
      group_(group) {
  const Timed timed(Activity::io);
  std::vector<Index> addresses(datasets.size());
  on_first_rank(group, [&] {
    writing(path_, [&] { addresses = lay_out(temporary_, realization, lattice, datasets); });
  });
  MPI_Bcast(addresses.data(), static_cast<int>(addresses.size()), MPI_INT64_T, 0, group);
  for (std::size_t i = 0; i < datasets.size(); ++i)
    places_[datasets[i].name] = {addresses[i],
                                 lattice.plane_sites() * std::max(datasets[i].components, 1) * number_bytes};
}

void FieldWriter::write(const std::string& dataset, Index first_plane, std::span<const std::byte> numbers) {
  if (failure_) return;
  const Timed timed(Activity::io);
  try {
    const Place& place = places_.at(dataset);
    File& file = file_ ? *file_ : file_.emplace(temporary_, O_WRONLY);
    write_at(file, place.address + first_plane * place.plane_bytes, numbers);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void FieldWriter::commit(int direction, double residual) {
  const Timed timed(Activity::io);
  on_some_ranks(group_, true, [this] {
    writing(path_, [this] {
      if (failure_) std::rethrow_exception(failure_);
      if (file_) file_->sync();  // On every rank's node.
    });
    file_.reset();
  });
  on_first_rank(group_, [&] {
    writing(path_, [&] {
      h5::Handle file = h5::open_for_filling(temporary_, 1);
      h5::write_attributes(h5::open(file, fields_group(realization_)),
                           {{"direction", direction_name(direction)}, {"residual", residual}});
      file.close();
    });
    rename_durably(temporary_, path_);
  });
}

}  // namespace grainspec
