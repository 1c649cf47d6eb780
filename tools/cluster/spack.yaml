# What fvamr needs to build, test and plot. See docs/clusters.md.
spack:
  specs:
    - "cmake@3.18:"
    - ninja
    - pkgconfig
    - mpi
    - "hdf5@1.10: +mpi"
    - "hwloc@2:"
    - libpng
    - zlib
    - cmocka
    - "python@3.9:"
    - py-numpy
    - py-h5py
    - py-matplotlib
  concretizer:
    # One MPI for both HDF5 and fvamr.
    unify: true
  view: true
