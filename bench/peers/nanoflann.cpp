// Times nanoflann on uniform points. Arguments: points, queries, k. The dimension is fixed at compile time (-DAXES=…),
// which is nanoflann's fastest form. Prints mean processor seconds as JSON.
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <nanoflann.hpp>
#include <random>
#include <vector>

struct Cloud {
  std::vector<double> data;
  Cloud(size_t rows, unsigned seed) : data(rows * AXES) {
    std::mt19937_64 random(seed);
    for (double &x : data) x = std::uniform_real_distribution<double>()(random);
  }
  size_t kdtree_get_point_count() const { return data.size() / AXES; }
  double kdtree_get_pt(size_t row, size_t axis) const { return data[row * AXES + axis]; }
  template <class Box> bool kdtree_get_bbox(Box &) const { return false; }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, AXES>;

template <class Job> double sample(Job job) {
  const std::clock_t start = std::clock();
  for (int calls = 1;; calls++) {
    job();
    const double spent = double(std::clock() - start) / CLOCKS_PER_SEC;
    if (spent >= 0.2) return spent / calls;
  }
}

int main(int, char **arguments) {
  const size_t count = std::atol(arguments[2]), k = std::atol(arguments[3]);
  const Cloud points(std::atol(arguments[1]), 1), queries(count, 2);
  std::vector<uint32_t> indices(count * k);
  std::vector<double> distances(count * k);
  const double build = sample([&] { Tree tree(AXES, points); });
  const Tree tree(AXES, points);
  const double query = sample([&] {
    for (size_t i = 0; i < count; i++) tree.knnSearch(&queries.data[i * AXES], k, &indices[i * k], &distances[i * k]);
  });
  // Printing an answer keeps the compiler from dropping the search.
  std::printf("{\"build\": %g, \"query\": %g, \"last\": %u}\n", build, query, indices.back());
}
