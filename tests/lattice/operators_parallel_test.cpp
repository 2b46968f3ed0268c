#include <gmock/gmock.h>

#include <random>

#include "grainspec/base/mpi.hpp"
#include "grainspec/lattice/operators.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using petsc::check;
using test::Field;

const std::vector<Lattice> lattices{{2, {5, 4, 1}, {0.5, 2, 1}},
                                    {2, {2, 1, 1}},
                                    {3, {4, 3, 5}, {1, 0.5, 3}},
                                    {3, {1, 2, 2}},
                                    {3, {3, 4, 1}},
                                    {3, {1, 1, 1}}};

Field random_field(Index size) {
  std::mt19937_64 engine(size);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Field field(size);
  for (Complex& entry : field) entry = uniform(engine);
  return field;
}

/// The distributed product with a real field that every rank holds, gathered again.
Field product(const petsc::Matrix& matrix, const Field& field, bool transpose = false) {
  petsc::Vector in;
  petsc::Vector out;
  check(MatCreateVecs(matrix.get(), in.out(), out.out()));
  if (transpose) std::swap(in, out);
  PetscInt begin = 0;
  PetscInt end = 0;
  check(VecGetOwnershipRange(in.get(), &begin, &end));
  for (PetscInt i = begin; i < end; ++i) check(VecSetValue(in.get(), i, field.at(i).real(), INSERT_VALUES));
  check(VecAssemblyBegin(in.get()));
  check(VecAssemblyEnd(in.get()));
  check((transpose ? MatMultTranspose : MatMult)(matrix.get(), in.get(), out.get()));

  PetscInt size = 0;
  check(VecGetSize(out.get(), &size));
  std::vector<double> result(size);
  check(VecGetOwnershipRange(out.get(), &begin, &end));
  for (PetscInt i = begin; i < end; ++i) check(VecGetValues(out.get(), 1, &i, &result[i]));
  sum_over(MPI_COMM_WORLD, result);
  return {result.begin(), result.end()};
}

TEST(ParallelOperators, TheGradientMatrixIsTheStencil) {
  for (const Lattice& lattice : lattices)
    for (const Scheme scheme : {Scheme::forward, Scheme::rotated}) {
      const Field potential = random_field(lattice.sites());
      EXPECT_LT(test::largest_difference(product(gradient_matrix(lattice, scheme, MPI_COMM_WORLD), potential),
                                         test::gradient(lattice, scheme, potential)),
                1e-14)
          << test::describe(lattice, {scheme});
    }
}

TEST(ParallelOperators, TheCurlMatrixIsThePapersAndAnnihilatesGradients) {
  for (const Lattice& lattice : lattices) {
    SCOPED_TRACE(size_text(lattice));
    const petsc::Matrix curl = curl_matrix(lattice, MPI_COMM_WORLD);
    const Field stream = random_field((lattice.dim == 3 ? 3 : 1) * lattice.sites());
    EXPECT_LT(test::largest_difference(product(curl, stream, true), test::curl_transpose(lattice, stream)),
              1e-14);
    const Field gradient = test::gradient(lattice, Scheme::forward, random_field(lattice.sites()));
    EXPECT_LT(test::largest_difference(product(curl, gradient), Field(stream.size())), 1e-14);
  }
}

TEST(ParallelOperators, TheFrameMatrixLaysNumbersAlongEachSitesVector) {
  for (const Lattice& lattice : lattices) {
    const Slab slab = slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
    const auto frame = [](Index site) { return Vector3{1, static_cast<double>(site), -2}; };
    std::vector<Vector3> frames;
    for (Index site = slab.begin * lattice.plane_sites(); site < slab.end * lattice.plane_sites(); ++site)
      frames.push_back(frame(site));
    const Field numbers = random_field(lattice.sites());
    Field expected;
    for (Index site = 0; site < lattice.sites(); ++site)
      for (int k = 0; k < lattice.dim; ++k) expected.push_back(frame(site)[k] * numbers[site]);
    EXPECT_EQ(product(frame_matrix(lattice, frames, 1, MPI_COMM_WORLD), numbers), expected)
        << size_text(lattice);
  }
}

TEST(Operators, ALatticeBeyondPetscsIndicesIsRefused) {
  if (sizeof(PetscInt) > 4) GTEST_SKIP() << "this PETSc has 64-bit indices";
  EXPECT_THAT(test::refusal([] {
                static_cast<void>(curl_matrix({3, {1000, 1000, 1000}}, MPI_COMM_SELF));
              }),
              testing::HasSubstr("indices are too short"));
}

TEST(Operators, TheSitesThatAreNotPinnedGiveABasisOfTheGradients) {
  for (Index shape = 0; shape < 64; ++shape)
    for (const Discretisation discretisation : test::all_discretisations) {
      const Index nz = 1 + shape / 16;
      const Lattice lattice{nz == 1 ? 2 : 3, {1 + shape % 4, 1 + shape / 4 % 4, nz}};
      SCOPED_TRACE(test::describe(lattice, discretisation));
      const std::vector<Index> allowed = test::sites_off_boundary(lattice, discretisation.boundary);
      std::vector<Index> free;
      for (Index site = 0; site < lattice.sites(); ++site)
        if (!is_pinned(lattice, discretisation, site)) free.push_back(site);
      EXPECT_TRUE(std::includes(allowed.begin(), allowed.end(), free.begin(), free.end()));
      EXPECT_EQ(test::gradient_basis(lattice, discretisation.scheme, free).size(), free.size());
      EXPECT_EQ(test::gradient_basis(lattice, discretisation.scheme, allowed).size(), free.size());
    }
}

}  // namespace
}  // namespace grainspec
