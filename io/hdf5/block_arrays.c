#include "io/hdf5/block_arrays.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <zlib.h>

enum { DEFLATE_LEVEL = 1 };

void block_arrays_write(struct hdf5_file *file, const struct mesh *mesh, const struct row_source *source,
                        const hid_t *datasets) {
    uint64_t *places = memory_zeroed((size_t)source->arrays, sizeof *places);
    for (int array = 0; array < source->arrays; array++) places[array] = hdf5_place_of(file, datasets[array]);
    struct batch batch = batch_start(mesh, source, batch_capacity(batch_row_bytes(source)));
    while (batch_next(&batch))
        for (int array = 0; array < source->arrays; array++) {
            size_t row_bytes = source->row_bytes[array];
            atomic_file_write(&file->disk, batch.rows[array], (size_t)batch.count * row_bytes,
                              places[array] + (uint64_t)batch.first * row_bytes);
        }
    batch_end(&batch);
    free(places);
}

hid_t block_arrays_compression(const struct hdf5_file *file, struct shape shape, int64_t chunk_rows) {
    hid_t properties = hdf5_dataset_properties(file);
    shape.sizes[0] = (hsize_t)chunk_rows;
    hdf5_check(file, H5Pset_chunk(properties, shape.axes, shape.sizes));
    hdf5_check(file, H5Pset_shuffle(properties));
    hdf5_check(file, H5Pset_deflate(properties, DEFLATE_LEVEL));
    return properties;
}

/* A compressed chunk. One of no bytes is unused. */
struct chunk {
    uint64_t array, first_row, bytes, place;
};

/* In each round every rank compresses a batch, and rank 0 finds places for all their chunks. */
struct compressor {
    struct hdf5_file *file;
    const struct row_source *source;
    const hid_t *datasets;
    int64_t chunk_rows;
    z_stream stream;
    unsigned char *shuffled; /* one chunk */
    unsigned char *packed;   /* the round's chunks, end to end */
    size_t packed_bytes, packed_capacity;
    int most_chunks;         /* of a rank in a round */
    struct chunk *own, *all; /* `all` only on rank 0 */
};

/* As HDF5's filter does: the first bytes of all values, then the second, and so on. Values past `count` pad
 * the last chunk. */
static void shuffle(const unsigned char *values, size_t size, size_t count, size_t padded,
                    unsigned char *result) {
    for (size_t byte = 0; byte < size; byte++, result += padded) {
        for (size_t i = 0; i < count; i++) result[i] = values[i * size + byte];
        for (size_t i = count; i < padded; i++) result[i] = 0;
    }
}

/* Appends the shuffled chunk to those of the round, and returns its new size. */
static size_t deflate_chunk(struct compressor *compressor, size_t bytes) {
    z_stream *stream = &compressor->stream;
    deflateReset(stream);
    size_t room = deflateBound(stream, bytes);
    if (compressor->packed_bytes + room > compressor->packed_capacity) {
        compressor->packed_capacity = 2 * compressor->packed_bytes + room;
        compressor->packed = memory_resize(compressor->packed, compressor->packed_capacity, 1);
    }
    stream->next_in = compressor->shuffled;
    stream->avail_in = (uInt)bytes;
    stream->next_out = compressor->packed + compressor->packed_bytes;
    stream->avail_out = (uInt)room;
    if (deflate(stream, Z_FINISH) != Z_STREAM_END || stream->total_in != bytes)
        fatal(FAILURE_RESOURCE, "cannot compress %s: its blocks are too large. Turn output.compress off.",
              compressor->file->path);
    compressor->packed_bytes += stream->total_out;
    return stream->total_out;
}

static void compress_batch(struct compressor *compressor, const struct batch *batch) {
    struct chunk *chunk = compressor->own;
    for (int array = 0; array < compressor->source->arrays; array++) {
        hid_t type = hdf5_check(compressor->file, H5Dget_type(compressor->datasets[array]));
        size_t size = H5Tget_size(type), row_bytes = compressor->source->row_bytes[array];
        size_t chunk_bytes = (size_t)compressor->chunk_rows * row_bytes;
        H5Tclose(type);
        for (int64_t row = 0; row < batch->count; row += compressor->chunk_rows) {
            size_t left = (size_t)(batch->count - row) * row_bytes;
            shuffle((const unsigned char *)batch->rows[array] + (size_t)row * row_bytes, size,
                    (left < chunk_bytes ? left : chunk_bytes) / size, chunk_bytes / size,
                    compressor->shuffled);
            *chunk++ = (struct chunk){.array = (uint64_t)array,
                                      .first_row = (uint64_t)(batch->first + row),
                                      .bytes = deflate_chunk(compressor, chunk_bytes)};
        }
    }
}

static void place_chunks(struct compressor *compressor, const struct mesh *mesh) {
    int bytes = compressor->most_chunks * (int)sizeof(struct chunk);
    MPI_Gather(compressor->own, bytes, MPI_BYTE, compressor->all, bytes, MPI_BYTE, 0, mesh->comm);
    for (size_t i = 0; compressor->all && i < (size_t)compressor->most_chunks * (size_t)mesh->ranks; i++) {
        struct chunk *chunk = &compressor->all[i];
        if (chunk->bytes > 0)
            chunk->place = hdf5_place_chunk(compressor->file, compressor->datasets[chunk->array],
                                            (int64_t)chunk->first_row, chunk->bytes);
    }
    MPI_Scatter(compressor->all, bytes, MPI_BYTE, compressor->own, bytes, MPI_BYTE, 0, mesh->comm);
}

/* Chunks that HDF5 has put side by side go out in one write. */
static void write_chunks(struct compressor *compressor) {
    const unsigned char *next = compressor->packed;
    struct chunk *chunks = compressor->own;
    for (int i = 0; i < compressor->most_chunks && chunks[i].bytes > 0;) {
        uint64_t place = chunks[i].place, bytes = 0;
        for (; i < compressor->most_chunks && chunks[i].place == place + bytes;
             chunks[i++] = (struct chunk){0})
            bytes += chunks[i].bytes;
        atomic_file_write(&compressor->file->disk, next, bytes, place);
        next += bytes;
    }
    compressor->packed_bytes = 0;
}

void block_arrays_write_compressed(struct hdf5_file *file, const struct mesh *mesh,
                                   const struct row_source *source, const hid_t *datasets,
                                   int64_t chunk_rows) {
    size_t chunk_bytes = (size_t)chunk_rows * batch_row_bytes(source);
    int64_t chunks_per_array = batch_capacity(chunk_bytes);
    struct compressor compressor = {.file = file,
                                    .source = source,
                                    .datasets = datasets,
                                    .chunk_rows = chunk_rows,
                                    .shuffled = memory_resize(NULL, chunk_bytes, 1),
                                    .most_chunks = (int)chunks_per_array * source->arrays};
    compressor.own = memory_zeroed((size_t)compressor.most_chunks, sizeof(struct chunk));
    if (mesh->rank == 0)
        compressor.all =
            memory_zeroed((size_t)compressor.most_chunks * (size_t)mesh->ranks, sizeof(struct chunk));
    if (deflateInit(&compressor.stream, DEFLATE_LEVEL) != Z_OK) memory_exhausted();

    struct batch batch = batch_start(mesh, source, chunks_per_array * chunk_rows);
    int64_t rounds = batch.remaining;
    MPI_Allreduce(MPI_IN_PLACE, &rounds, 1, MPI_INT64_T, MPI_MAX, mesh->comm);
    for (int64_t round = 0; round < rounds; round++) {
        if (batch_next(&batch)) compress_batch(&compressor, &batch);
        place_chunks(&compressor, mesh);
        write_chunks(&compressor);
    }
    batch_end(&batch);

    deflateEnd(&compressor.stream);
    free(compressor.all);
    free(compressor.own);
    free(compressor.packed);
    free(compressor.shuffled);
}
