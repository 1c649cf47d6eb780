#include "io/hdf5/checkpoint_header.h"

#include "amr/mesh/checksum.h"
#include "amr/mesh/partition.h"
#include "amr/support/memory.h"
#include "io/checkpoint.h"
#include "io/support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(sizeof(struct checkpoint_header) == CHECKPOINT_HEADER_BYTES,
               "the header fills the user block");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checkpoints are little-endian");

enum { PIECE_BYTES = 1 << 16 }; /* part of the format: it decides rest_checksum */

static const char magic[24] = "fvamr checkpoint\n";
static const char hdf5_signature[8] = {'\x89', 'H', 'D', 'F', '\r', '\n', '\x1a', '\n'};

uint64_t checkpoint_header_row_checksum(const struct checkpoint_header *header, int64_t row,
                                        const void *state) {
    return checksum_bytes(state, header->row_bytes, (uint64_t)row);
}

static uint64_t own_checksum(const struct checkpoint_header *header) {
    return checksum_bytes(header, offsetof(struct checkpoint_header, checksum), 0);
}

/* The bytes before the states and then those after them, a piece at a time. Starts zeroed. */
struct piece {
    uint64_t offset;
    size_t count;
    char bytes[PIECE_BYTES];
};

static bool next_piece(const struct checkpoint_header *header, struct piece *piece) {
    piece->offset = piece->offset == 0 ? CHECKPOINT_HEADER_BYTES : piece->offset + piece->count;
    if (piece->offset == header->state_offset) piece->offset += header->rows * header->row_bytes;
    uint64_t left =
        (piece->offset < header->state_offset ? header->state_offset : header->file_bytes) - piece->offset;
    piece->count = left < PIECE_BYTES ? left : PIECE_BYTES;
    return left > 0;
}

static uint64_t hash_rest(const struct checkpoint_header *header, const struct sparse_file *rest) {
    uint64_t hash = 0;
    for (struct piece piece = {0}; next_piece(header, &piece);) {
        sparse_file_read(rest, piece.bytes, piece.count, piece.offset);
        hash = checksum_bytes(piece.bytes, piece.count, hash);
    }
    return hash;
}

static bool read_rest(const struct checkpoint_header *header, int descriptor, struct sparse_file *rest) {
    for (struct piece piece = {0}; next_piece(header, &piece);) {
        if (!file_read_at(descriptor, piece.bytes, piece.count, piece.offset)) return false;
        sparse_file_write(rest, piece.bytes, piece.count, piece.offset);
    }
    return true;
}

static void share_rest(const struct checkpoint_header *header, struct sparse_file *rest, MPI_Comm comm) {
    rest->size = header->file_bytes;
    for (struct piece piece = {0}; next_piece(header, &piece);) {
        sparse_file_read(rest, piece.bytes, piece.count, piece.offset);
        MPI_Bcast(piece.bytes, (int)piece.count, MPI_BYTE, 0, comm);
        sparse_file_write(rest, piece.bytes, piece.count, piece.offset);
    }
}

void checkpoint_header_write(struct checkpoint_header *header, struct sparse_file *rest) {
    memcpy(header->magic, magic, sizeof magic);
    header->file_bytes = rest->size;
    header->rest_checksum = hash_rest(header, rest);
    header->checksum = own_checksum(header);
    sparse_file_write(rest, header, sizeof *header, 0);
}

static bool has_bytes_at(int descriptor, const char bytes[8], uint64_t offset) {
    char found[8];
    return file_read_at(descriptor, found, sizeof found, offset) && memcmp(found, bytes, sizeof found) == 0;
}

bool checkpoint_header_or_signature_found(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false; /* a pipe can be read only once */
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return false;
    bool found = has_bytes_at(descriptor, magic, 0) || has_bytes_at(descriptor, hdf5_signature, 0) ||
                 has_bytes_at(descriptor, hdf5_signature, CHECKPOINT_HEADER_BYTES);
    close(descriptor);
    return found;
}

enum checkpoint_verdict checkpoint_header_report_damage(const char *path, const char *how,
                                                        struct failure *failure) {
    failure_set(failure, FAILURE_INPUT, "the checkpoint %s is damaged: %s. Use an earlier one.", path, how);
    return CHECKPOINT_DAMAGED;
}

static enum checkpoint_verdict report_unreadable(const char *path, struct failure *failure) {
    failure_set(failure, errno == ENOENT || errno == EISDIR ? FAILURE_INPUT : FAILURE_RESOURCE,
                "cannot read the checkpoint %s: %s.", path, strerror(errno));
    return CHECKPOINT_REFUSED;
}

static bool states_fit(const struct checkpoint_header *header) {
    return header->state_offset >= CHECKPOINT_HEADER_BYTES && header->state_offset <= header->file_bytes &&
           header->rows > 0 && header->row_bytes > 0 &&
           header->rows <= (header->file_bytes - header->state_offset) / header->row_bytes;
}

static enum checkpoint_verdict examine(struct checkpoint_header *header, struct sparse_file *rest,
                                       int descriptor, const char *path, struct failure *failure) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) return report_unreadable(path, failure);
    if (has_bytes_at(descriptor, hdf5_signature, 0)) {
        failure_set(failure, FAILURE_INPUT,
                    "%s is a snapshot or some other HDF5 file, not a checkpoint. Continue from a "
                    "checkpoint_NNNNN.h5 in the output folder.",
                    path);
        return CHECKPOINT_REFUSED;
    }
    if (status.st_size < CHECKPOINT_HEADER_BYTES)
        return checkpoint_header_report_damage(path, "it is truncated", failure);
    if (!file_read_at(descriptor, header, sizeof *header, 0)) return report_unreadable(path, failure);
    if (memcmp(header->magic, magic, sizeof magic) != 0 || header->checksum != own_checksum(header))
        return checkpoint_header_report_damage(path, "its header is corrupted, or it is no checkpoint",
                                               failure);
    if (header->format > CHECKPOINT_FORMAT) {
        failure_set(failure, FAILURE_INPUT,
                    "the checkpoint %s has format version %" PRIu64
                    ", and this fvamr reads up to version %d. Use a newer fvamr.",
                    path, header->format, CHECKPOINT_FORMAT);
        return CHECKPOINT_REFUSED;
    }
    if ((uint64_t)status.st_size < header->file_bytes)
        return checkpoint_header_report_damage(path, "it is truncated", failure);
    if ((uint64_t)status.st_size > header->file_bytes || !states_fit(header))
        return checkpoint_header_report_damage(path, "its size is not the one recorded", failure);
    if (!read_rest(header, descriptor, rest)) return report_unreadable(path, failure);
    if (hash_rest(header, rest) != header->rest_checksum)
        return checkpoint_header_report_damage(path, "its metadata fail their checksum", failure);
    return CHECKPOINT_WHOLE;
}

enum checkpoint_verdict checkpoint_header_read(struct checkpoint_header *header, struct sparse_file *rest,
                                               const char *path, MPI_Comm comm, struct failure *failure) {
    int rank, verdict = CHECKPOINT_WHOLE;
    MPI_Comm_rank(comm, &rank);
    *header = (struct checkpoint_header){0};
    *rest = (struct sparse_file){0};
    if (rank == 0) {
        int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        verdict = (int)(descriptor < 0 ? report_unreadable(path, failure)
                                       : examine(header, rest, descriptor, path, failure));
        if (descriptor >= 0) close(descriptor);
    }
    failure_agree(failure, comm);
    MPI_Bcast(&verdict, 1, MPI_INT, 0, comm);
    MPI_Bcast(header, sizeof *header, MPI_BYTE, 0, comm);
    if (verdict == CHECKPOINT_WHOLE) share_rest(header, rest, comm);
    return (enum checkpoint_verdict)verdict;
}

static bool sum_rows(const struct checkpoint_header *header, int descriptor, int64_t first, int64_t end,
                     uint64_t *sum) {
    int64_t most = (int64_t)(PIECE_BYTES / header->row_bytes) + 1;
    char *rows = memory_resize(NULL, (size_t)most, header->row_bytes);
    bool read = true;
    for (; read && first < end; first += most) {
        int64_t count = end - first < most ? end - first : most;
        read = file_read_at(descriptor, rows, (size_t)count * header->row_bytes,
                            header->state_offset + (uint64_t)first * header->row_bytes);
        for (int64_t i = 0; read && i < count; i++)
            *sum += checkpoint_header_row_checksum(header, first + i, rows + (size_t)i * header->row_bytes);
    }
    free(rows);
    return read;
}

enum checkpoint_verdict checkpoint_header_verify_states(const struct checkpoint_header *header,
                                                        const char *path, int64_t first_row, uint64_t sum,
                                                        MPI_Comm comm, struct failure *failure) {
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    int64_t rows = (int64_t)header->rows - first_row;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0 || !sum_rows(header, descriptor, first_row + partition_first(rows, ranks, rank),
                                    first_row + partition_first(rows, ranks, rank + 1), &sum))
        report_unreadable(path, failure);
    if (descriptor >= 0) close(descriptor);
    if (!failure_agree(failure, comm)) return CHECKPOINT_REFUSED;
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, comm);
    if (sum != header->state_checksum)
        return checkpoint_header_report_damage(path, "its cells fail their checksum", failure);
    return CHECKPOINT_WHOLE;
}
