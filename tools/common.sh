# shellcheck shell=bash
# What the scripts in tools/ share: installing packages, building, and starting MPI and Python.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

# Debian's Python modules serve only Debian's Python, which need not be the first on the PATH.
if [[ -n ${FVAMR_PYTHON:-} ]]; then
    python=$FVAMR_PYTHON
elif [[ -e /etc/debian_version ]]; then
    python=/usr/bin/python3
else
    python=python3
fi

say() { echo "${0##*/}: $*" >&2; }

# die STATUS MESSAGE
die() {
    say "${*:2}"
    exit "$1"
}

# Prints the comment that opens the calling script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

has() { command -v "$1" >/dev/null; }
has_library() { pkg-config --exists "$1"; }
has_module() {
    "$python" -c 'import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))' "$@"
}
has_parallel_hdf5() { has h5pcc || [[ -n ${HDF5_ROOT:-} ]]; }

# The group that needs it | Debian's package | how to find it on other systems | its usual name
requirements() {
    cat <<'TABLE'
build|build-essential|has cc|a C compiler
build|cmake|has cmake|CMake
build|ninja-build|true|Ninja
build|pkg-config|has pkg-config|pkg-config
build|openmpi-bin|has mpirun|MPI (mpirun)
build|libopenmpi-dev|has mpicc|MPI's headers (mpicc)
build|libhdf5-openmpi-dev|has_parallel_hdf5|parallel HDF5 (h5pcc, or set HDF5_ROOT)
build|libhwloc-dev|has_library hwloc|hwloc
build|zlib1g-dev|has_library zlib|zlib
build|libpng-dev|has_library libpng|libpng
test|libcmocka-dev|has_library cmocka|CMocka
test|python3-pytest|has_module pytest|pytest
test|python3-pytest-xdist|has_module xdist|pytest-xdist
test|python3-numpy|has_module numpy|NumPy
test|python3-h5py|has_module h5py|h5py
slow|git|has git|Git
slow|dpkg-dev|true|dpkg-dev
slow|file|has file|file
slow|groff-base|has groff|groff
slow|python3-matplotlib|has_module matplotlib|Matplotlib
slow|python3-paraview|has pvpython|ParaView (pvpython)
slow|python3-pip|has_module pip|pip
slow|python3-setuptools|has_module setuptools|setuptools
slow|python3-wheel|true|wheel
slow|iproute2|has ip|iproute2 (ip)
slow|python3-yt|has_module yt|yt
aarch64|gcc-aarch64-linux-gnu|has aarch64-linux-gnu-gcc|GCC for AArch64 (aarch64-linux-gnu-gcc)
aarch64|libc6-dev-arm64-cross|test -e /usr/aarch64-linux-gnu/include/math.h|a C library in /usr/aarch64-linux-gnu
aarch64|qemu-user|has qemu-aarch64|QEMU's user mode (qemu-aarch64)
lint|git|has git|Git
lint|clang|has clang|Clang
lint|clang-format|has clang-format|clang-format
lint|clang-tidy|has clang-tidy|clang-tidy
lint|libsimgrid-dev|has smpicc|SimGrid (smpicc), whose headers tools/scaling uses
lint|shellcheck|has shellcheck|ShellCheck
lint|python3-flake8|has_module flake8|flake8
lint|python3-mypy|has_module mypy|mypy
TABLE
}

# Another installed package may provide the name, as pkgconf does for pkg-config.
is_installed() {
    dpkg-query -W -f '${db:Status-Status} ${Package}, ${Provides},\n' | grep -E "^installed (.*, )?$1[ ,]" >/dev/null
}

install_packages() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if ((EUID != 0)); then
        has sudo || die 4 "packages are missing, and so is sudo. As root, run: apt-get install $*"
        as_root=(sudo "${as_root[@]}")
    fi
    say "installing $*"
    # One unreachable source fails the update, yet the others may have all that is needed.
    "${as_root[@]}" apt-get -qq update >&2 || say "could not update every list of packages"
    "${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends "$@" >/dev/null ||
        die 4 "the installation failed. As root, run: apt-get install $*"
}

may_use_apt() { [[ ${FVAMR_INSTALL:-yes} != no && -e /etc/debian_version ]] && has apt-get; }

# require GROUP... installs what the groups lack or, without apt or with FVAMR_INSTALL=no, names it.
require() {
    local group package probe name missing=() use_apt=false
    if may_use_apt; then use_apt=true; fi
    while IFS='|' read -r group package probe name; do
        [[ " $* " == *" $group "* ]] || continue
        if $use_apt; then
            is_installed "$package" || [[ " ${missing[*]-} " == *" $package "* ]] || missing+=("$package")
        else
            $probe 2>/dev/null || missing+=("$name")
        fi
    done < <(requirements)
    ((${#missing[@]} > 0)) || return 0
    $use_apt || die 4 "install these, or load their modules, and try again:$(printf '\n  %s' "${missing[@]}")"
    install_packages "${missing[@]}"
}

# unpack_foreign ARCHITECTURE FOLDER PACKAGE... keeps apt's lists in a scratch folder, so it needs no root, and
# the machine's own packages and architectures stay as they are.
unpack_foreign() (
    scratch=$(mktemp -d) || exit
    trap 'rm -rf "$scratch"' EXIT
    apt=(apt-get -qq -o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "APT::Sandbox::User=$(id -un)"
        -o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch" -o Dir::State::status=/dev/null)
    say "fetching ${*:3} for $1"
    mkdir -p "$scratch/lists/partial" "$2" || exit
    "${apt[@]}" update >&2 || say "could not update every list of packages"
    (cd "$scratch" && "${apt[@]}" download "${@:3}" >&2) || exit
    for package in "$scratch"/*.deb; do dpkg-deb --extract "$package" "$2" || exit; done
)

# The physical cores that this process may use, within its affinity mask and any container's quota.
count_cores() {
    local range cpu ranges quota period cores=0
    if [[ -r /sys/devices/system/cpu/cpu0/topology/thread_siblings_list ]]; then
        ranges=$(sed -n 's/^Cpus_allowed_list:\s*//p' /proc/self/status)
        cores=$(for range in ${ranges//,/ }; do
            for ((cpu = ${range%-*}; cpu <= ${range#*-}; cpu++)); do
                cat "/sys/devices/system/cpu/cpu$cpu/topology/thread_siblings_list" 2>/dev/null || true
            done
        done | sort -u | wc -l)
    fi
    ((cores > 0)) || cores=$(sysctl -n hw.physicalcpu 2>/dev/null || getconf _NPROCESSORS_ONLN)
    read -r quota period < <(cat /sys/fs/cgroup/{cpu.max,cpu/cpu.cfs_{quota,period}_us} 2>/dev/null | xargs)
    if [[ $quota =~ ^[0-9]+$ ]] && ((quota < cores * period)); then cores=$((quota / period)); fi
    echo $((cores > 0 ? cores : 1))
}

# configure FOLDER [OPTION...] speaks only on failure. A folder keeps the generator that it has.
configure() {
    local folder=$1 log
    if [[ ! -e $folder/CMakeCache.txt ]] && has ninja; then set -- "$@" -G Ninja; fi
    log=$(cmake -S "$root" -B "$@" 2>&1) || die 4 "CMake could not configure $folder:"$'\n'"$log"
}

# build FOLDER [OPTION...]
build() { cmake --build "$@" --parallel "$(count_cores)" >&2 || die 4 "the build in $1 failed"; }

# Whether one process may be kept from reading another's memory, as Open MPI's CMA copy does.
may_forbid_cma() {
    [[ -e /.dockerenv || -e /run/.containerenv || -n ${container:-}${APPTAINER_NAME:-}${SINGULARITY_NAME:-} ]] ||
        grep -qs '^Seccomp:\s*2' /proc/self/status || grep -qs '[23]' /proc/sys/kernel/yama/ptrace_scope
}

# These are variables, not options, so that other MPIs ignore them. Open MPI 4 and 5 differ in the names.
prepare_mpi() {
    if ((EUID == 0)); then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi
    if may_forbid_cma; then
        export OMPI_MCA_btl_vader_single_copy_mechanism=${OMPI_MCA_btl_vader_single_copy_mechanism:-none}
        export OMPI_MCA_smsc=${OMPI_MCA_smsc:-^cma}
    fi
}

allow_more_ranks_than_cores() {
    export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
    export PRTE_MCA_hwloc_default_binding_policy=none MPIR_CVAR_ENABLE_HEAVY_YIELD=1
}

# python_tool NAME ARGUMENT... becomes that command of tools/fvamr/_tools, under the first Python that has
# its modules: Debian's, or else the one on the PATH, as in a Spack or Conda environment.
python_tool() {
    local pythons=("$python") modules start='import sys; sys.path[0] = sys.argv[1]
from fvamr._tools import main; sys.exit(main(sys.argv[2], sys.argv[3], sys.argv[4:]))'
    if [[ -z ${FVAMR_PYTHON:-} && $python != python3 ]]; then pythons+=(python3); fi
    prepare_mpi
    for modules in "numpy h5py matplotlib" "numpy h5py"; do
        for python in "${pythons[@]}"; do
            # shellcheck disable=SC2086
            if has_module $modules 2>/dev/null; then
                exec "$python" -B -c "$start" "$root/tools" "$1" "${0##*/}" "${@:2}"
            fi
        done
    done
    die 4 "error: found no Python with NumPy and h5py (tried ${pythons[*]}). Install them and Matplotlib" \
        "(on Debian: python3-numpy python3-h5py python3-matplotlib), or set FVAMR_PYTHON"
}

# check NAME COMMAND... remembers a failure for `conclude`, so that one run shows them all.
failed_checks=
check() {
    say "$1"
    "${@:2}" || failed_checks+="${failed_checks:+, }$1"
}

conclude() {
    [[ -z $failed_checks ]] || die 1 "failed: $failed_checks"
    say "all passed in $SECONDS s"
}
