package dev.shredmesh.transfer.file.hash;

import java.nio.ByteBuffer;

/** BLAKE3's compression function, over one input at a time. A subclass takes many at once. One thread owns it. */
class Compressor {
    static final int BLOCK_BYTES = 64;
    static final int CHUNK_BYTES = 1024;
    static final int CHUNK_START = 1;
    static final int CHUNK_END = 2;
    static final int PARENT = 4;
    static final int ROOT = 8;
    static final int ROUNDS = 7;
    static final int WORDS = 16;
    static final int[] IV = {
        0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19
    };

    /** For each round, the order in which it takes the message words. */
    static final int[] SCHEDULE = schedule();

    private final int[] state = new int[WORDS];
    private final int[] message = new int[WORDS];

    /** How many inputs are compressed at once. */
    int lanes() {
        return 1;
    }

    /**
     * Turns {@code count} adjacent nodes of one kind, whole chunks or parents, into adjacent chaining values at the
     * start of {@code out}. Both buffers are little-endian, and for parents they may be the same.
     */
    final void many(ByteBuffer in, int count, boolean areParents, ByteBuffer out) {
        int bytes = areParents ? BLOCK_BYTES : CHUNK_BYTES;
        for (int i = 0; i < count; i++) {
            one(in, i * bytes, bytes, areParents ? 0 : i, areParents ? PARENT : 0, out, i * Hash.BYTES);
        }
    }

    /** As {@link #many}, in all lanes. */
    void manyAtOnce(ByteBuffer in, int count, boolean areParents, ByteBuffer out) {
        many(in, count, areParents, out);
    }

    /** Whether {@link #manyAtOnce} has become the faster. Asking brings that nearer. */
    boolean isCompiled() {
        return true;
    }

    /** One chunk or parent. {@code flags} may hold {@link #PARENT} and {@link #ROOT}. */
    final void one(ByteBuffer in, int offset, int length, int counter, int flags, ByteBuffer out, int outOffset) {
        System.arraycopy(IV, 0, state, 0, IV.length);
        int done = 0;
        do {
            int blockLength = Math.min(BLOCK_BYTES, length - done);
            boolean isLast = done + blockLength == length;
            int chunkFlags = (done == 0 ? CHUNK_START : 0) | (isLast ? CHUNK_END | flags : 0);
            load(in, offset + done, blockLength);
            compress(counter, blockLength, (flags & PARENT) != 0 ? flags : chunkFlags);
            done += blockLength;
        } while (done < length);
        for (int word = 0; word < IV.length; word++) {
            out.putInt(outOffset + word * Integer.BYTES, state[word]);
        }
    }

    private void load(ByteBuffer in, int offset, int length) {
        int whole = length / Integer.BYTES;
        for (int word = 0; word < WORDS; word++) {
            message[word] = word < whole ? in.getInt(offset + word * Integer.BYTES) : 0;
        }
        for (int at = whole * Integer.BYTES; at < length; at++) {
            message[whole] |= (in.get(offset + at) & 0xFF) << (Byte.SIZE * (at % Integer.BYTES));
        }
    }

    private void compress(int counter, int blockLength, int flags) {
        System.arraycopy(IV, 0, state, 8, 4);
        state[12] = counter;
        state[13] = 0;
        state[14] = blockLength;
        state[15] = flags;
        for (int at = 0; at < SCHEDULE.length; at += WORDS) {
            mix(0, 4, 8, 12, at);
            mix(1, 5, 9, 13, at + 2);
            mix(2, 6, 10, 14, at + 4);
            mix(3, 7, 11, 15, at + 6);
            mix(0, 5, 10, 15, at + 8);
            mix(1, 6, 11, 12, at + 10);
            mix(2, 7, 8, 13, at + 12);
            mix(3, 4, 9, 14, at + 14);
        }
        for (int word = 0; word < 8; word++) {
            state[word] ^= state[word + 8];
        }
    }

    private void mix(int first, int second, int third, int fourth, int scheduled) {
        int a = state[first] + state[second] + message[SCHEDULE[scheduled]];
        int d = Integer.rotateRight(state[fourth] ^ a, 16);
        int c = state[third] + d;
        int b = Integer.rotateRight(state[second] ^ c, 12);
        a += b + message[SCHEDULE[scheduled + 1]];
        d = Integer.rotateRight(d ^ a, 8);
        c += d;
        state[first] = a;
        state[second] = Integer.rotateRight(b ^ c, 7);
        state[third] = c;
        state[fourth] = d;
    }

    private static int[] schedule() {
        int[] permutation = {2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8};
        int[] schedule = new int[ROUNDS * WORDS];
        for (int i = 0; i < schedule.length; i++) {
            schedule[i] = i < WORDS ? i : schedule[(i / WORDS - 1) * WORDS + permutation[i % WORDS]];
        }
        return schedule;
    }
}
